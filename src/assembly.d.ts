// The build assembles what is imported from these (tools/assembly-plugin.ts).

declare module '*.s' {
  /** The address of the first byte. */
  export const origin: number;
  export const bytes: Uint8Array;
}

/** A Unix executable for each source in disks/starter/bin, by name. */
declare module 'virtual:starter-programs' {
  export function programs(): Readonly<Record<string, Uint8Array>>;
}

/** The text of an example, or of an exercise's starting file. */
declare module '*.js?raw' {
  const text: string;
  export default text;
}
