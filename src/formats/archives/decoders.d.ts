// The build takes these from the packages that ship them (tools/decoders-plugin.ts).

declare module 'virtual:decoder/*' {
  /** A WebAssembly module, with a character for each byte. */
  export default function binary(): string;
}
