// The UDA50 disk controller, which joins its port (port.ts, rings.ts) to its MSCP server (server.ts).
//
// A driver does not steer this controller. It leaves commands in memory, naming blocks by number, and the controller
// chooses their order, moves the arms, and leaves an end message for each.
import { below, NUMBER, type State } from '../../common/state.ts';
import type { InterruptLine } from '../../unibus/interrupts.ts';
import type { IoRegister } from '../../unibus/registers.ts';
import { UNIBUS_ADDRESS, type Unibus } from '../../unibus/unibus.ts';
import type { DiskCommand } from '../disk/command.ts';
import { DiskController } from '../disk/controller.ts';
import type { Drive } from '../disk/drive.ts';
import { RA_DRIVE_TYPES } from './drives.ts';
import { HostMemory } from './host-memory.ts';
import { CATEGORIES, Connection, Field, functionOf, type MscpFunction, Status } from './mscp.ts';
import { Port } from './port.ts';
import { UDA50_DRIVES, UDA50_LEVEL, UdaAddress } from './registers.ts';
import { longAt, Request } from './request.ts';
import { Rings, type RingsOwner } from './rings.ts';
import { Server, type ServerOwner } from './server.ts';
import type { MscpUnit } from './unit.ts';

export class Uda50 extends DiskController<MscpFunction> implements RingsOwner, ServerOwner {
  readonly line: InterruptLine;
  private readonly memory: HostMemory;
  private readonly rings: Rings;
  private readonly port: Port;
  private readonly server: Server;
  /** The drive of the latest end message, to which the trace puts an interrupt down. */
  private lastDrive = 0;

  readonly registers: readonly IoRegister[] = [
    {
      name: 'UDAIP',
      address: UdaAddress.UDAIP,
      peek: () => 0,
      afterRead: () => {
        if (!this.memory.inUse) this.port.readIp();
      },
      write: () => {
        if (this.memory.inUse) return;
        this.reset();
        this.port.writeIp();
      },
    },
    {
      name: 'UDASA',
      address: UdaAddress.UDASA,
      steady: true,
      peek: () => this.port.sa,
      write: (value: number, lanes: number) => {
        if (!this.memory.inUse) this.port.writeSa(value & lanes);
      },
    },
  ];

  constructor(bus: Unibus) {
    super(bus, 'rq', UDA50_DRIVES, RA_DRIVE_TYPES);
    this.memory = new HostMemory(bus);
    this.rings = new Rings(bus.clock, this.memory, this);
    this.port = new Port(bus.clock, this.rings, this);
    this.server = new Server(bus.clock, this.memory, this.drives, this);
    this.line = bus.interrupts.connect({
      name: 'rq',
      level: UDA50_LEVEL,
      // The driver names it in step 1.
      vector: 0,
      granted: () => this.traceInterrupt('done', this.lastDrive),
    });
    for (const unit of this.server.units) unit.drive.onChange = () => this.server.driveChanged(unit);
  }

  get busy(): boolean {
    return this.port.working || this.rings.busy || this.outstanding > 0;
  }

  get outstanding(): number {
    return this.server.requests.length;
  }

  /** No register holds one, so it is the block. */
  get diskAddress(): number {
    return this.block;
  }

  get block(): number {
    return this.server.channel.transfers[0]?.block ?? 0;
  }

  override commandOn(drive: Drive): DiskCommand<MscpFunction> | undefined {
    return this.server.transfersOn(this.server.units[drive.number]).at(-1)?.request.command;
  }

  describe(): string[] {
    const { port, rings, server } = this;
    if (port.phase !== 'running') return [`port: ${port.phase}`];
    return [
      `port: running, ${port.vector ? `vector ${port.vector.toString(8)}` : 'no vector'}`,
      ...rings.describe(),
      `buffer: ${server.channel.used} sectors in use`,
      ...server.units.filter(({ drive }) => drive.ready).map((unit) => this.describeUnit(unit)),
    ];
  }

  init(): void {
    this.reset();
    this.port.init();
  }

  received(packet: Uint16Array, connection: number): void {
    // The diagnostic connection loads programs into the controller's own processor, which is not modelled.
    const name = connection === Connection.disk ? functionOf(packet[Field.opcode / 2] & 0o377) : 'invalid';
    const transfer = CATEGORIES[name] === 'transfer';
    const command = this.begin({
      function: name,
      drive: packet[Field.unit / 2],
      block: transfer || name === 'replace' ? longAt(packet, Field.block) : 0,
      words: transfer ? longAt(packet, Field.byteCount) >>> 1 : 0,
      address: transfer ? longAt(packet, Field.buffer) & UNIBUS_ADDRESS : 0,
    });
    this.server.accept(new Request([...packet], command, connection));
  }

  /** The trace has a status as its error, unless that is a kind of success or merely says what state a unit is in. */
  answer({ command, connection, name, unit }: Request, status: number, message: number[]): void {
    const fine = status === Status.alreadyOnline || name === 'get-unit-status';
    this.end(command, fine ? 0 : status, status === Status.aborted);
    if (unit < UDA50_DRIVES) this.lastDrive = unit;
    this.rings.send(message, connection);
  }

  announce(message: number[]): void {
    if (this.rings.hasRoom) this.rings.send(message, Connection.disk);
  }

  transfersChanged(): void {
    this.command = this.server.channel.transfers[0]?.request.command;
  }

  interrupt(): void {
    if (this.port.vector === 0) return;
    this.line.vector = this.port.vector;
    this.bus.interrupts.request(this.line);
  }

  fail(code: number): void {
    this.reset();
    this.port.stop(code);
    this.interrupt();
  }

  declareState(state: State): void {
    state.version(1);
    this.commands = state.field('commands', NUMBER, this.commands);
    this.lastDrive = state.field('lastDrive', below(UDA50_DRIVES), this.lastDrive);
    this.line.vector = state.field('vector', NUMBER, this.line.vector);
    state.part('port', this.port);
    state.part('rings', this.rings);
    state.part('server', this.server);
    this.transfersChanged();
  }

  /** Every command is dropped with no end message. Arms that are moving go on. */
  private reset(): void {
    for (const { command } of this.server.requests) this.end(command, 0, true);
    this.server.reset();
    this.rings.reset();
    this.bus.interrupts.withdraw(this.line);
  }

  private describeUnit(unit: MscpUnit): string {
    const list = (title: string, requests: readonly Request[]): string[] => {
      const each = requests.map(({ name, category, block }) => (category === 'transfer' ? `${name} ${block}` : name));
      return each.length > 0 ? [`${title} ${each.join(', ')}`] : [];
    };
    const started = this.server.transfersOn(unit).map(({ request }) => request);
    const state = `${unit.drive.name}: ${unit.status === Status.success ? 'online' : 'available'}`;
    return [state, ...list('doing', started), ...list('queued', unit.queue.waiting)].join('; ');
  }
}
