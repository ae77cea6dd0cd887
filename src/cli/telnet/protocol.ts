// As much of the Telnet protocol (RFC 854) as a serial line needs: a character at a time, echoed by the guest.

/** "Interpret as command", which begins every command. */
const IAC = 255;
const Command = { endOfOption: 240, interrupt: 244, erase: 247, option: 250, will: 251, wont: 252, do: 253, dont: 254 };
const Option = { binary: 0, echo: 1, suppressGoAhead: 3 };
const [NUL, CONTROL_C, NEWLINE, RETURN, DELETE] = [0, 0o3, 0o12, 0o15, 0o177];
/** The keys that some clients send as commands. */
const KEYS = new Map([
  [IAC, IAC],
  [Command.interrupt, CONTROL_C],
  [Command.erase, DELETE],
]);

const OFFERED = Object.values(Option);
const ASKED_FOR = [Option.binary, Option.suppressGoAhead];

export const GREETING: Uint8Array = Uint8Array.from([
  ...OFFERED.flatMap((option) => [IAC, Command.will, option]),
  ...ASKED_FOR.flatMap((option) => [IAC, Command.do, option]),
]);

export const encode = (bytes: readonly number[]): Uint8Array =>
  Uint8Array.from(bytes.includes(IAC) ? bytes.flatMap((byte) => (byte === IAC ? [IAC, IAC] : byte)) : bytes);

/** Parts a client's keys from its commands, however they are cut into packets. */
export class Decoder {
  /** A number is the command that awaits its option. */
  private state: 'keys' | 'command' | 'suboption' | 'suboption command' | number = 'keys';
  private afterReturn = false;
  private readonly refused = new Set<number>();

  /** A Return loses the null or line feed that follows it. `replies` refuse, once each, the options that were not in the greeting. */
  decode(bytes: Uint8Array): { keys: number[]; replies: number[] } {
    const keys: number[] = [];
    const replies: number[] = [];
    for (const byte of bytes) {
      const { state } = this;
      this.state = 'keys';
      if (typeof state === 'number') replies.push(...this.reply(state, byte));
      else if (state === 'suboption') this.state = byte === IAC ? 'suboption command' : state;
      else if (state === 'suboption command') this.state = byte === Command.endOfOption ? 'keys' : 'suboption';
      else if (state === 'command' && KEYS.has(byte)) keys.push(KEYS.get(byte) as number);
      else if (state === 'command')
        this.state = byte === Command.option ? 'suboption' : byte > Command.option ? byte : 'keys';
      else if (byte === IAC) this.state = 'command';
      else {
        if (!this.afterReturn || (byte !== NUL && byte !== NEWLINE)) keys.push(byte);
        this.afterReturn = byte === RETURN;
      }
    }
    return { keys, replies };
  }

  private reply(command: number, option: number): number[] {
    const isWill = command === Command.will;
    const unwanted = isWill ? !ASKED_FOR.includes(option) : command === Command.do && !OFFERED.includes(option);
    const request = (command << 8) | option;
    if (!unwanted || this.refused.has(request)) return [];
    this.refused.add(request);
    return [IAC, isWill ? Command.dont : Command.wont, option];
  }
}
