import { describe, expect, test } from 'vitest';
import { blocksOn, capacity } from '../../src/devices/disk/drive-type.ts';
import { RA_DRIVE_TYPES, RA80, RA81 } from '../../src/devices/uda/drives.ts';
import { assemble } from '../../src/isa/assemble.ts';
import { BUFFER, FLAG, MscpHost, Op, OWN, RINGS, UDAIP, UDASA } from '../support/mscp-host.ts';
import { mediumOf, numberedPack, ofType, Rig } from '../support/rig.ts';

const CYLINDER = 14 * 51;
const TURN = 1000 / 60;

describe("the UDA50's port", () => {
  test('takes time over each step, echoes step 1, interrupts at its vector and clears the rings', () => {
    const host = new MscpHost();
    const interrupt = () => host.bus.interrupts.level === 5 && host.bus.interrupts.grant();
    host.poke(RINGS - 6, ...new Array(16).fill(0o7777));
    expect(host.step(0, UDAIP)).toBe(0o004400);
    host.bus.write(UDASA, 0o110660);
    host.wait(1);
    expect([host.sa, interrupt()]).toEqual([0o004400, false]);
    host.wait(2);
    expect([host.sa, interrupt()]).toEqual([0o010221, 0o300]);
    expect([host.step(RINGS), interrupt()]).toEqual([0o020260, 0o300]);
    expect([host.step(0), interrupt()]).toEqual([0o040143, 0o300]);
    expect([-6, -4, 22, 24].map((offset) => host.word(RINGS + offset))).toEqual([0o7777, 0, 0, 0o7777]);
    expect([host.step(1), interrupt(), host.uda.busy]).toEqual([0, false, false]);
  });

  test('does the wrap test, and the purge-and-poll test', () => {
    const host = new MscpHost();
    expect([0o140001, 0o052525].map((word) => host.step(word))).toEqual([0o140001, 0o052525]);
    const toPurge = () => [host.step(0, UDAIP), ...[0o100000, RINGS, 0o100000].map((word) => host.step(word))].at(-1);
    expect([toPurge(), host.step(0)]).toEqual([0, 0]);
    host.bus.read(UDAIP);
    host.wait(5);
    expect(host.sa).toBe(0o040143);
    expect([toPurge(), host.step(5)]).toEqual([0, 0o100025]);
  });

  test('interrupts when the response ring stops being empty, or the command ring full', () => {
    const host = new MscpHost().start(1);
    const indicators = () => {
      host.wait(5);
      const seen = [
        host.word(RINGS - 4),
        host.word(RINGS - 2),
        host.bus.interrupts.level && host.bus.interrupts.grant(),
      ];
      host.poke(RINGS - 4, 0, 0);
      return seen;
    };
    host.send(Op.unitStatus, { flag: FLAG });
    expect(indicators()).toEqual([0, 1, 0o154]);
    host.send(Op.unitStatus, { flag: FLAG });
    expect(indicators()).toEqual([0, 0, 0]);
    for (const _ of [1, 2]) host.send(Op.unitStatus, { flag: FLAG });
    expect(indicators()).toEqual([1, 0, 0o154]);
    expect(host.receiveAll().map(({ reference, credits }) => [reference, credits])).toEqual([
      [1, 15],
      [2, 2],
      [3, 1],
      [4, 1],
    ]);
  });

  test('leaves commands in the ring while it is full, and loses none', () => {
    const host = new MscpHost().start(6);
    host.ask(Op.online);
    for (let block = 0; block < 50; block++) host.send(Op.read, { bytes: 512, block: 9000 * block });
    host.wait(50);
    expect(host.uda.outstanding).toBe(32);
    expect(host.receiveAll().map(({ status }) => status)).toEqual(new Array(50).fill(0));
  });

  test.each([
    ['a packet that is not in memory', (host) => host.poke(RINGS + 4 * 16, 0o170000, OWN | 3), 1],
    ['a response buffer that is not in memory', (host) => host.poke(RINGS, 0o170000, OWN | 3), 2],
    ['an unknown connection', (host) => host.send(Op.online, { envelope: 0o2400 }), 14],
    ['a datagram', (host) => host.send(Op.online, { envelope: 0o20 }), 20],
  ])('stops at %s until it is reset', (_, mistake, code) => {
    const host = new MscpHost().start();
    host.send(Op.unitStatus);
    mistake(host);
    host.wait(10);
    expect([host.sa, host.bus.interrupts.level, host.uda.busy]).toEqual([0o100000 | code, 5, false]);
    expect(host.start().ask(Op.online).status).toBe(0);
  });
});

describe('MSCP commands', () => {
  test.each([
    ['ra81', 891_072, 0x25641051],
    ['ra80', 237_212, 0x25641050],
    ['ra60', 400_176, 0x22a4103c],
    ['ra82', 1_216_665, 0x25641052],
  ])('an %s gives its size and name, and has just so many blocks', (name, blocks, media) => {
    const type = RA_DRIVE_TYPES.find((each) => each.name === name);
    const host = new MscpHost({ type }).start();
    const { long } = host.ask(Op.online);
    expect([blocksOn(type), long(36), long(28)]).toEqual([blocks, blocks, media]);
    expect([host.read(blocks - 1).status, host.word(BUFFER)]).toEqual([0, (blocks - 1) & 0o177777]);
    expect(host.read(blocks - 1, { bytes: 514 }).status).toBe(0x0c01);
    expect(host.ask(Op.write, { block: blocks, bytes: 512 }).status).toBe(0x1c01);
  });

  test('a unit is offline, available or online, and a new pack is announced', async () => {
    const host = new MscpHost().start();
    const status = (opcode, unit = 0) => host.ask(opcode, { unit, bytes: 512 }).status;
    expect([status(Op.online, 9), status(Op.online, 1), status(Op.read)]).toEqual([3, 0x23, 4]);
    expect([Op.online, Op.online, Op.flush, Op.accessPaths, Op.available, Op.read].map((op) => status(op))).toEqual([
      0, 0x100, 0, 0, 0, 4,
    ]);
    expect(host.ask(Op.setController, { bytes: 0o200 << 16 }).words[7]).toBe(0o100200);
    status(Op.online);
    host.send(Op.read, { bytes: 512, block: 800_000 });
    host.wait(5);
    host.machine.attach('rq0', numberedPack({ size: capacity(RA80) }));
    expect(host.receiveAll().map(({ endCode, status }) => [endCode, status])).toEqual([
      [0o100, 0],
      [0o241, 4],
    ]);
    await host.do('set rq1 disabled');
    const next = (unit) => host.ask(Op.unitStatus, { unit, modifiers: 1 }).unit;
    expect([0, 1, 3, 4].map(next)).toEqual([0, 2, 3, 0]);
  });

  test('write, compare, erase and access; a short write ends in zeros', () => {
    const host = new MscpHost().online();
    const words = (block) => new Uint16Array(host.uda.drives[0].medium.block(block).buffer);
    const does = (opcode, modifiers = 0) => {
      const { status, long } = host.ask(opcode, { block: 70, bytes: 516, modifiers });
      return [status, long(12)];
    };
    host.poke(BUFFER + 512, 11, 12, 13);
    expect(does(Op.compare)).toEqual([7, 0]);
    expect(does(Op.write, 0o40000)).toEqual([0, 516]);
    expect([...words(71).subarray(0, 4), words(72)[0]]).toEqual([11, 12, 0, 0, 72]);
    expect([does(Op.compare), does(Op.erase), does(Op.access), does(Op.compare)]).toEqual([
      [0, 516],
      [0, 516],
      [0, 516],
      [7, 512],
    ]);
    expect([words(71)[0], host.word(BUFFER + 512)]).toEqual([0, 11]);
  });

  test('a bad command gets the right end code and status', async () => {
    const host = new MscpHost().online();
    expect(host.ask(0o77)).toMatchObject({ endCode: 0o200, status: 0x0801 });
    expect(host.ask(Op.online, { envelope: 0o1000 })).toMatchObject({ endCode: 0o200, status: 0x0801 });
    expect(host.ask(Op.setController, { bytes: 1 })).toMatchObject({ endCode: 0o204, status: 0x0c01 });
    const reads = [{ buffer: BUFFER + 1 }, { bytes: 3 }, { buffer: 0o760000 }, { block: 2 ** 31 }, { bytes: 2 ** 31 }];
    expect(reads.map((fields) => host.read(0, fields).status)).toEqual([0x29, 0x49, 0x69, 0x1c01, 0x0c01]);
    host.ask(Op.setUnit, { modifiers: 4, bytes: 0o10000 << 16 });
    expect(host.ask(Op.write, { bytes: 2 }).status).toBe(0x1006);
    await host.do('set rq0 locked');
    expect([host.ask(Op.erase, { bytes: 2 }).status, host.read(0).status]).toEqual([0x2006, 0]);
  });

  test('a breakpoint stops at a command for a unit that there is not', async () => {
    const host = new MscpHost().online();
    host.load('br .');
    host.cpu.psw = 0o340;
    host.send(Op.online, { unit: 9 });
    expect(await host.do('break rq', 'go')).toContain('UDA50 begins online of block 0 on rq9');
  });

  test('each fault has a status, and a replaced block is good again', async () => {
    const host = new MscpHost().online();
    for (const [fault, status] of Object.entries({ checksum: 0xe8, header: 0x48, timing: 0x68, late: 0x2a })) {
      await host.do(`fault rq0 ${fault} 12`);
      const answer = host.read(10, { bytes: 4096 });
      expect([answer.status, answer.long(12)], fault).toEqual([status, 1024]);
    }
    await host.do('fault rq0 checksum 12 9');
    expect([host.ask(Op.replace, { block: 12 }).status, host.read(12).status]).toEqual([0, 0]);
    await host.do('fault rq0 seek');
    expect([host.read(0).status, host.read(0).status]).toEqual([0x6b, 0]);
    for (const [fault, status] of Object.entries({ offline: 0x23, unsafe: 0x43, power: 0x43 })) {
      await host.do(`fault rq0 ${fault}`);
      expect(host.read(0).status, fault).toBe(status);
    }
  });

  test('a command shows its progress, and can be aborted in the queue or in mid-transfer', () => {
    const host = new MscpHost().online();
    const long = host.send(Op.read, { bytes: 100_000 });
    const queued = host.send(Op.read, { bytes: 512, block: 500_000 });
    const left = (reference) => {
      host.wait(20);
      return host.ask(Op.commandStatus, { bytes: reference }).long(16);
    };
    expect(left(long)).toBeGreaterThan(left(long));
    expect(left(99)).toBe(0);
    for (const reference of [queued, long]) host.send(Op.abort, { bytes: reference });
    expect(host.receiveAll().flatMap(({ endCode, status }) => [endCode, status])).toEqual([
      0o241, 2, 0o201, 0, 0o241, 2, 0o201, 0,
    ]);
  });
});

describe("the UDA50's queue", () => {
  /** The cylinders of the commands in the order in which they end. The first keeps the arm busy while the rest arrive. */
  function order(host, commands: number[][]) {
    const sent = commands.map(([opcode, cylinder]) => host.send(opcode, { bytes: 512, block: cylinder * CYLINDER }));
    return host.receiveAll().map(({ reference }) => commands[sent.indexOf(reference)][1]);
  }
  const reads = (...cylinders) => cylinders.map((cylinder) => [Op.read, cylinder]);

  test('is an elevator, which no command crosses a sequential one in', () => {
    expect(order(new MscpHost().online(), reads(500, 900, 100, 600, 400, 700))).toEqual([500, 600, 700, 900, 400, 100]);
    const commands = [...reads(500, 900, 800), [Op.setUnit, 0], ...reads(600, 850, 950)];
    expect(order(new MscpHost().online(), commands)).toEqual([500, 800, 900, 0, 950, 850, 600]);
  });

  test('keeps overlapping writes in order, and show lists it', async () => {
    const host = new MscpHost().online();
    host.poke(BUFFER, 1);
    host.poke(BUFFER + 2512, 2);
    host.send(Op.read, { bytes: 512, block: 500 * CYLINDER });
    host.send(Op.write, { bytes: 512, block: 600 * CYLINDER });
    host.send(Op.write, { bytes: 1024, block: 600 * CYLINDER - 1, buffer: BUFFER + 2000 });
    host.wait(5);
    expect(await host.do('show rq')).toContain('rq0: online; doing read 357000; queued write 428400, write 428399');
    host.receiveAll();
    expect(host.uda.drives[0].medium.block(600 * CYLINDER)[0]).toBe(2);
  });

  test('does not let a stream of commands for one cylinder starve another', () => {
    const host = new MscpHost().online();
    for (const block of [0, 1, 2]) host.send(Op.read, { bytes: 512, block });
    const far = host.send(Op.read, { bytes: 512, block: 800_000 });
    let others = 0;
    for (; others < 100 && host.receive().reference !== far; others++) host.send(Op.read, { bytes: 512 });
    expect(others).toBeLessThan(40);
  });

  test('seeks on four drives at once, and accounts for the time of each command', () => {
    const host = new MscpHost({ drives: 4 }).online();
    const began = host.milliseconds;
    for (const unit of [0, 1, 2, 3]) host.send(Op.read, { unit, bytes: 512, block: 1247 * CYLINDER });
    expect(host.receiveAll().at(-1).at - began).toBeLessThan(52 + TURN + 6);
    for (const done of ofType(host.events, 'rq.done').slice(-4)) {
      const start = ofType(host.events, 'rq.command').findLast(({ drive }) => drive === done.drive);
      expect(done).toMatchObject({ function: 'read', cylinders: 1247, seek: 52_000, error: 0 });
      expect(done.seek + done.rotate + done.transfer).toBeCloseTo(done.t - start.t);
    }
  });
});

describe('an RA81 as its host can time it', () => {
  test('turns at 3600 rpm', () => {
    const host = new MscpHost().online();
    expect(-host.read(7).at + host.read(7).at).toBeCloseTo(TURN, 2);
  });

  test.each([
    [1, 6],
    [416, 29.8],
    [1247, 52],
  ])('crosses %i cylinders in %f ms', (distance, milliseconds) => {
    /** The quickest of many reads, begun all round the turn, has no wait for its sector. */
    const quickest = (cylinder: number) => {
      const host = new MscpHost().online();
      const times = Array.from({ length: 170 }, (_, tenths) => {
        host.read(0);
        host.wait(tenths / 10);
        return -host.milliseconds + host.read(cylinder * CYLINDER).at;
      });
      return Math.min(...times);
    };
    expect(Math.abs((quickest(distance) - quickest(0)) / milliseconds - 1)).toBeLessThan(0.03);
  });

  test.each(['read', 'write'])('does a long %s at the speed of the Unibus', (name) => {
    const host = new MscpHost().online();
    const began = host.milliseconds;
    for (let index = 0; index < 4; index++) host.send(Op[name], { bytes: 400 * 512, block: 400 * index });
    const perWord = (1000 * (host.receiveAll().at(-1).at - began)) / (4 * 400 * 256);
    expect(perWord).toBeGreaterThan(2.3);
    expect(perWord).toBeLessThan(name === 'read' ? 2.36 : 2.5);
  });
});

test('the bootstrap starts block 0 of any unit with R0 and R1 set, and halts with the status if it cannot', async () => {
  const rig = new Rig();
  const [{ bytes }] = assemble('nop\n mov #123, r3\n halt', { origin: 0 }).segments;
  rig.machine.attach('rq2', mediumOf(bytes, { size: capacity(RA81) }));
  await rig.do('boot rq2');
  expect(['r0', 'r1', 'r3'].map((name) => rig.get(name))).toEqual([2, 0o172150, 0o123]);
  await rig.do('fault rq2 checksum 1', 'boot rq2');
  expect([rig.get('r2'), rig.get('pc') > 0o165200]).toEqual([0xe8, true]);
});
