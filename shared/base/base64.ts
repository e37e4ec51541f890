/** Works in a browser too. */
export function bytesOfBase64(text: string): Uint8Array<ArrayBuffer> {
  // Node 20's atob is written in JavaScript, and would slow the start of every job.
  if (typeof Buffer === "function") return new Uint8Array(Buffer.from(text, "base64"));
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = characters.charCodeAt(at);
  return bytes;
}
