/** The codes of the characters that readers look for. As literals in a file of their own, the bundler folds them in. */

export const SPACE = 0x20;
export const QUOTE = 0x22;
export const OPEN_ROUND = 0x28;
export const CLOSE_ROUND = 0x29;
export const COMMA = 0x2c;
export const DASH = 0x2d;
export const POINT = 0x2e;
export const ZERO = 0x30;
export const NINE = 0x39;
export const COLON = 0x3a;
export const GREATER = 0x3e;
export const OPEN_SQUARE = 0x5b;
export const BACKSLASH = 0x5c;
export const CLOSE_SQUARE = 0x5d;
export const SMALL_A = 0x61;
export const SMALL_D = 0x64;
export const SMALL_M = 0x6d;
export const SMALL_N = 0x6e;
export const SMALL_S = 0x73;
export const SMALL_T = 0x74;

export const isDigit = (code: number): boolean => code >= ZERO && code <= NINE;
