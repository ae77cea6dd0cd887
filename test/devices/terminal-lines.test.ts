import { describe, expect, test } from 'vitest';
import { bytesOfText } from '../../src/common/text.ts';
import { DONE, ENABLE, ERROR } from '../../src/devices/serial/channel.ts';
import { DcRcsr, DcTcsr } from '../../src/devices/serial/dc11-registers.ts';
import { DlRcsr, DlXcsr } from '../../src/devices/serial/dl11-registers.ts';
import { DzCsr, DzLpr, DzRbuf } from '../../src/devices/serial/dz11-registers.ts';
import { Received } from '../../src/devices/serial/port.ts';
import { ofType, Rig } from '../support/rig.ts';
import { wholeState } from '../support/state.ts';
import { opened } from '../time/support.ts';

class Lines extends Rig {
  events = this.record();
  terminals;

  static async with(device: string, ...commands: string[]) {
    const rig = new Lines();
    await rig.do(`set ${device} enabled`, ...commands);
    rig.terminals = rig.machine.slot(device).device.terminals;
    return rig;
  }

  /** As a program reads it, with the side effects. */
  read(name: string) {
    return this.bus.read(this.bus.registerNamed(name).address);
  }

  /** Takes every interrupt that is asked for, and gives their vectors. */
  interrupts() {
    const vectors: number[] = [];
    while (this.bus.interrupts.level > 0) vectors.push(this.bus.interrupts.grant());
    return vectors;
  }

  /** The milliseconds between one character and the next in the trace. */
  gaps(device: string) {
    const times = ofType(this.events, `${device}.character`).map(({ t }) => t / 1000);
    return times.slice(1).map((time, index) => Number((time - times[index]).toFixed(2)));
  }
}

/** Prints its text on the line whose transmitter status is at `status`, and waits until that has gone. */
const printing = (status: string, text: string) => `mov #text, r0
  1$: tstb @#${status} | bpl 1$ | movb (r0)+, @#${status}+2 | tstb (r0) | bne 1$
  2$: sob r1, 2$ | halt
  text: .asciz "${text}" | .even`;

describe('further DL11s', () => {
  test('a connected terminal gets what is printed, at 960 characters a second', async () => {
    const rig = await Lines.with('dli', 'set dli lines=2');
    const heard: number[] = [];
    rig.terminals[1].connected = true;
    rig.terminals[1].listen((byte) => heard.push(byte));
    rig.run(printing('176514', 'hello'));
    expect([rig.terminals.map(({ recent }) => recent), heard]).toEqual([['', 'hello'], [...bytesOfText('hello')]]);
    expect(rig.gaps('dli')).toEqual([1.04, 1.04, 1.04, 1.04]);
    expect(rig.events[0]).toMatchObject({ line: 1, direction: 'out', byte: 0o150 });
    expect(rig.bus.clock.pendingCount).toBe(0);
  });

  test('output with nothing connected takes its time and is dropped', async () => {
    const rig = await Lines.with('dli');
    rig.run(printing('176504', 'abc'));
    expect([rig.terminals[0].recent, rig.gaps('dli')]).toEqual(['', [1.04, 1.04]]);
  });

  test('a terminal remembers only its last 2,000 characters', async () => {
    const [terminal] = (await Lines.with('dli')).terminals;
    terminal.connected = true;
    for (const byte of bytesOfText(`${'a'.repeat(3000)}${'b'.repeat(1999)}`)) terminal.print(byte);
    expect(terminal.recent).toBe(`a${'b'.repeat(1999)}`);
  });

  test('each key interrupts once, one that is not read is overrun, and a break is a framing error', async () => {
    const rig = await Lines.with('dli');
    rig.set({ DLRCSR: ENABLE });
    rig.terminals[0].type(bytesOfText('abc'));
    rig.terminals[0].typeBreak();
    const later = (milliseconds: number) => {
      rig.wait(milliseconds);
      return [rig.interrupts(), rig.read('DLRBUF')];
    };
    expect(later(1)).toEqual([[], 0]);
    expect(later(0.1)).toEqual([[0o300], 0o141]);
    expect(later(2.1)).toEqual([[0o300], ERROR | Received.OVERRUN | 0o143]);
    expect(later(1.1)).toEqual([[0o300], ERROR | Received.FRAMING]);
    expect(ofType(rig.events, 'dli.interrupt').map(({ vector }) => vector)).toEqual([0o300, 0o300, 0o300]);
  });

  test('the maintenance loop brings back characters and breaks', async () => {
    const rig = await Lines.with('dli');
    rig.set({ DLXCSR: DlXcsr.MAINT, DLXBUF: 0o252 });
    rig.wait(2);
    expect(rig.read('DLRBUF')).toBe(0o252);
    rig.set({ DLXCSR: DlXcsr.MAINT | DlXcsr.BREAK });
    rig.wait(20);
    expect(rig.read('DLRBUF')).toBe(ERROR | Received.FRAMING);
  });

  test('a change of carrier is reported once', async () => {
    const rig = await Lines.with('dli');
    rig.set({ DLRCSR: DlRcsr.DSIE });
    rig.terminals[0].connected = true;
    const steady = DlRcsr.DSIE | DlRcsr.CAR | DlRcsr.CTS;
    expect([rig.interrupts(), rig.read('DLRCSR'), rig.read('DLRCSR')]).toEqual([[0o300], DlRcsr.DSC | steady, steady]);
  });

  test('only the lines that are asked for answer, and show lists them', async () => {
    const rig = await Lines.with('dli', 'set dlo lines=3');
    rig.terminals[2].connected = true;
    expect([rig.bus.peek(0o776524), rig.bus.peek(0o776534)]).toEqual([DONE, -1]);
    expect(await rig.do('show dli')).toMatch(
      /dli1: 9600 baud 8N1, nothing connected\n.*dli2: 9600 baud 8N1, connected\n/,
    );
  });
});

describe('the DC11', () => {
  test.each([
    ['134.5 baud, 8 bits and 2 stop bits', 0, 0, 81.78, 0o377],
    ['300 baud, 7 bits and 1 stop bit', 0o1000, 0o420, 30, 0o177],
    ['1200 baud, 5 bits and 1 stop bit', 0o3000, 0o430, 5.83, 0o37],
  ])('sends at %s', async (_, DCRCSR, DCTCSR, milliseconds, byte) => {
    const rig = await Lines.with('dci');
    rig.set({ DCRCSR, DCTCSR, DCTBUF: 0o377 });
    rig.wait(milliseconds);
    expect(rig.get('DCTCSR') & DONE).toBe(0);
    rig.wait(0.5);
    expect([rig.get('DCTCSR') & DONE, rig.events]).toMatchObject([DONE, [{ byte }]]);
  });

  test('tells the parity of each character, and of an overrun', async () => {
    const rig = await Lines.with('dci');
    rig.set({ DCRCSR: DcRcsr.SPEED });
    rig.terminals[0].type([0o1, 0o3, 0o7, 0o17]);
    const later = (milliseconds: number) => {
      rig.wait(milliseconds);
      return [rig.read('DCRCSR') & ~DcRcsr.SPEED, rig.read('DCRBUF')];
    };
    expect([later(10), later(10), later(20)]).toEqual([
      [DONE | DcRcsr.PARITY, 0o1],
      [DONE, 0o3],
      [ERROR | DcRcsr.OVRN | DONE, 0o17],
    ]);
  });

  test('interrupts when carrier comes and when it goes', async () => {
    const rig = await Lines.with('dci');
    rig.set({ DCRCSR1: ENABLE });
    const change = ERROR | DcRcsr.CTRANS | ENABLE;
    rig.terminals[1].connected = true;
    expect([rig.interrupts(), rig.read('DCRCSR1')]).toEqual([[0o310], change | DcRcsr.CAR]);
    expect(rig.get('DCTCSR1')).toBe(DONE | DcTcsr.CTS);
    rig.terminals[1].connected = false;
    expect([rig.interrupts(), rig.read('DCRCSR1'), rig.read('DCRCSR1')]).toEqual([[0o310], change, ENABLE]);
  });
});

describe('the DZ11', () => {
  const AT_9600 = DzLpr.RECEIVER_ON | 0o7030;
  const silo = (rig: Lines) => {
    const words: number[] = [];
    while (rig.get('DZCSR') & DzCsr.RDONE) words.push(rig.read('DZRBUF') & ~DzRbuf.VALID);
    return words;
  };

  test('the scanner serves each line at its own speed', async () => {
    const rig = await Lines.with('dz');
    for (const terminal of rig.terminals) terminal.connected = true;
    rig.set({ DZRBUF: 0o3430 | 2 });
    rig.set({ DZRBUF: AT_9600 | 5, DZTCR: 0o44, DZCSR: DzCsr.MSE });
    rig.load('1$: tst @#160100 | bpl 1$ | movb #170, @#160106 | br 1$');
    rig.machine.run(101e6);
    expect(rig.terminals.map(({ recent }) => recent.length)).toEqual([0, 0, 12, 0, 0, 96, 0, 0]);
  });

  test('only a line whose receiver is on fills the silo, and each character interrupts', async () => {
    const rig = await Lines.with('dz');
    rig.set({ DZRBUF: AT_9600 | 3, DZCSR: DzCsr.MSE | DzCsr.RIE });
    for (const terminal of rig.terminals) terminal.type([1, 2]);
    rig.wait(5);
    const next = () => [rig.interrupts(), rig.read('DZRBUF')];
    expect([next(), next(), next()]).toEqual([
      [[0o300], 0o101401],
      [[0o300], 0o101402],
      [[], 0],
    ]);
  });

  test('the alarm comes at 16 characters, and the silo holds 64', async () => {
    const rig = await Lines.with('dz');
    rig.set({ DZRBUF: AT_9600, DZCSR: DzCsr.MSE | DzCsr.RIE | DzCsr.SAE });
    const keys = Array.from({ length: 70 }, (_, index) => index);
    rig.terminals[0].type(keys);
    rig.wait(16);
    expect(rig.interrupts()).toEqual([]);
    rig.wait(1);
    expect([rig.interrupts(), rig.get('DZCSR') & DzCsr.SA]).toEqual([[0o300], DzCsr.SA]);
    rig.wait(100);
    expect(silo(rig)).toEqual([...keys.slice(0, 64), Received.OVERRUN | 69]);
  });

  test('a break comes round the loop as a null with errors', async () => {
    const rig = await Lines.with('dz');
    rig.set({ DZRBUF: AT_9600 | DzLpr.PARITY | DzLpr.ODD, DZCSR: DzCsr.MSE | DzCsr.MAINT, DZMSR: 0o400 });
    rig.wait(10);
    expect(silo(rig)).toEqual([Received.FRAMING | Received.PARITY]);
  });

  test('clear takes 15 microseconds and keeps DTR, and each line shows its carrier', async () => {
    const rig = await Lines.with('dz', 'set dz lines=16');
    rig.terminals[9].connected = true;
    rig.set({ DZTCR1: 0o177777, DZCSR1: DzCsr.CLR });
    rig.wait(0.014);
    expect(rig.get('DZCSR1')).toBe(DzCsr.CLR);
    rig.wait(0.001);
    expect(['DZCSR1', 'DZTCR1', 'DZMSR1', 'DZMSR'].map((name) => rig.get(name))).toEqual([0, 0o177400, 0o1000, 0]);
  });
});

test('floating vectors go to the DC11s, then the DL11s, then the DZ11s', async () => {
  const rig = await Lines.with('dz', 'set dli lines=3', 'set dci lines=2');
  rig.set({ DZTCR: 1, DZCSR: DzCsr.MSE | DzCsr.TIE, DLXCSR2: ENABLE, DCTCSR1: ENABLE });
  rig.wait(1);
  expect(rig.interrupts().sort()).toEqual([0o314, 0o344, 0o354]);
});

test('a snapshot with characters on every kind of line goes on alike', async () => {
  const rig = await Lines.with('dz', 'set dli lines=2', 'set dci lines=1');
  for (const name of ['dci', 'dli', 'dz']) {
    const [terminal] = rig.machine.slot(name).device.terminals;
    terminal.connected = true;
    terminal.type(bytesOfText('the quick brown fox'));
  }
  rig.set({ DZRBUF: 0o17030, DZTCR: 1, DZCSR: DzCsr.MSE });
  rig.load(`1$: tstb @#176500 | bpl 1$ | mov @#176502, r0
    mov r0, @#176506 | mov r0, @#174006 | movb r0, @#160106 | br 1$`);
  await rig.do('step 2000', 'save s');
  const copy = await opened(rig, 'restore s');
  for (const each of [rig, copy]) await each.do('step 50000');
  expect(copy.machine.slot('dz').device.terminals[0].recent).toBe('the quick brown fox');
  expect(wholeState(copy)).toEqual(wholeState(rig));
});
