/** The build assembles an imported `.s` file. */
declare module '*.s' {
  /** The lowest address that the program fills. */
  export const origin: number;
  /** Memory from there on. */
  export const bytes: Uint8Array;
}
