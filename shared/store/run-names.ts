/** The two ways to call a run on a deployed stack. No text is both, and neither needs escaping in a key or a path. */

/** Run ids are also execution names, which allow these characters and 80 of them. */
export function isRunId(text: string): boolean {
  return /^[\w-]{1,40}-[0-9a-f]{20}$/.test(text);
}

export function isRunName(text: string): boolean {
  return /^[A-Za-z0-9][\w.-]{0,63}$/.test(text) && !isRunId(text);
}
