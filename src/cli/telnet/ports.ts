// The TCP ports that terminal lines are attached to, and the callers on those lines.
import { once } from 'node:events';
import type { AddressInfo, Server, Socket } from 'node:net';
import { bytesOfText, textOfBytes } from '../../common/text.ts';
import { CONSOLE_LINE, type PortRequest } from '../../monitor/host.ts';
import { failure } from '../../monitor/status.ts';
import { fittedLines } from '../../session/lines.ts';
import type { Session } from '../../session/session.ts';
import { systemCause } from '../files.ts';
import { Caller } from './caller.ts';

const LOOPBACK = '127.0.0.1';
/** A line is given no more keys than this ahead of the guest. */
const KEYS_AHEAD = 64;

interface Port {
  readonly server: Server;
  readonly request: PortRequest;
  readonly address: string;
}

interface PortListener {
  /** Ends any sleep of the machine's. */
  wake(): void;
  /** From here on, what the line prints is to be given to `print`. */
  called(line: string): void;
}

export class Ports {
  private ports: Port[] = [];
  /** By line. */
  private readonly callers = new Map<string, Caller>();
  /** The lines whose callers have gone, and whose guest has not been told. */
  private readonly hungUp = new Set<string>();

  constructor(
    private readonly session: Session,
    private readonly listener: PortListener,
  ) {}

  get listening(): boolean {
    return this.ports.length > 0;
  }

  /** It takes the place of a port that serves the very same lines. Gives the address and the port. */
  async listen(request: PortRequest): Promise<string> {
    const { address: host = LOOPBACK, port, lines } = request;
    this.closePorts((other) => other.lines.join() === lines.join());
    const { createServer } = await import('node:net');
    const server = createServer({ allowHalfOpen: true }, (socket) => this.answer(socket, request));
    try {
      await once(server.listen(port, host === 'localhost' ? LOOPBACK : host), 'listening');
    } catch (error) {
      throw failure('OPENERR', `cannot listen on ${host}:${port}: ${systemCause(error) ?? 'no such address'}`);
    }
    // A call that cannot be accepted, as when descriptors run out, is only lost.
    server.on('error', () => {});
    const bound = server.address() as AddressInfo;
    const address = `${bound.family === 'IPv6' ? `[${bound.address}]` : bound.address}:${bound.port}`;
    this.ports.push({ server, request, address });
    return address;
  }

  /** Closes the ports of these lines, or all, and hangs up on their callers. */
  close(lines?: readonly string[]): void {
    this.closePorts((request) => !lines || request.lines.some((line) => lines.includes(line)));
    for (const line of lines ?? [...this.callers.keys()]) this.hangUp(line);
  }

  hangUp(line: string): void {
    this.callers.get(line)?.close();
    if (this.callers.delete(line)) this.hungUp.add(line);
  }

  print(line: string, byte: number): void {
    this.callers.get(line)?.print(byte, this.session.history.inPast);
  }

  describe(lines: readonly string[]): string[] {
    const ports = this.ports.filter(({ request }) => request.lines.some((line) => lines.includes(line)));
    return [
      ...ports.map(({ request: { lines: own }, address }) => {
        const served = own.length > 1 ? own[0].replace(/:.*/, '') : own[0];
        return `${served}: listening on ${address}`;
      }),
      ...lines.flatMap((line) =>
        this.callers.has(line) ? `${line}: called from ${this.callers.get(line)?.address}` : [],
      ),
    ];
  }

  /** Between turns of the machine. A caller reaches the guest only while it runs in the present, so none starts a new future. */
  exchange(): void {
    const { runner, history, machine } = this.session;
    const live = runner.running && !history.inPast;
    for (const [line, caller] of this.callers) {
      const far = line === CONSOLE_LINE ? machine.console : fittedLines(machine).get(line);
      caller.flush();
      if (!far || caller.isGone(far.keysWaiting)) this.hangUp(line);
      else if (live && !this.hungUp.has(line)) this.type(line, caller.takeKeys(KEYS_AHEAD - far.keysWaiting));
    }
    if (!live) return;
    for (const line of this.hungUp)
      if (fittedLines(machine).get(line)) history.input({ type: 'line', line, connected: false, keys: '' });
    this.hungUp.clear();
  }

  private type(line: string, bytes: readonly number[]): void {
    const { machine, console, history } = this.session;
    const keys = Uint8Array.from(bytes);
    if (line === CONSOLE_LINE) {
      if (keys.length > 0) console.typist.press(keys);
    } else if (keys.length > 0 || !fittedLines(machine).get(line)?.connected)
      history.input({ type: 'line', line, connected: true, keys: textOfBytes(keys) });
  }

  /** A line that has a port of its own is not given to a caller of the common one. */
  private answer(socket: Socket, { lines, telnet }: PortRequest): void {
    const { machine, console } = this.session;
    const hasOwnPort = (line: string): boolean =>
      lines.length > 1 && this.ports.some(({ request }) => request.lines.join() === line);
    const exists = (line: string): boolean => line === CONSOLE_LINE || fittedLines(machine).has(line);
    this.exchange();
    const line = lines.find((each) => !this.callers.has(each) && !hasOwnPort(each) && exists(each));
    const caller = new Caller(socket, telnet, this.listener.wake);
    const greeting = line ? (telnet ? `Connected to pdp11-lab, ${line}\r\n\n` : '') : 'Every line is busy\r\n';
    for (const byte of [...bytesOfText(greeting), ...(line === CONSOLE_LINE ? console.screen : [])]) caller.print(byte);
    caller.flush();
    if (!line) {
      caller.close();
      return;
    }
    this.callers.set(line, caller);
    this.listener.called(line);
    this.listener.wake();
  }

  private closePorts(chosen: (request: PortRequest) => boolean): void {
    for (const { server, request } of this.ports) if (chosen(request)) server.close();
    this.ports = this.ports.filter(({ request }) => !chosen(request));
  }
}
