export const LINE_FEED: i32 = 10;
export const RETURN: i32 = 13;
export const SPACE: i32 = 32;
export const QUOTE: i32 = 34;
export const PLUS: i32 = 43;
export const MINUS: i32 = 45;
export const POINT: i32 = 46;
export const COLON: i32 = 58;

export function byteAt(address: usize): i32 {
  return load<u8>(address) as i32;
}

/** Above 9 if the byte is no digit. */
export function digitAt(address: usize): u32 {
  return (load<u8>(address) as u32) - 48;
}
