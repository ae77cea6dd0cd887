// What a guest prints, as a VT52 shows it and as it is shown again.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { bytesOfText, textOfBytes } from '../src/common/text.ts';
import { TerminalLine } from '../src/devices/serial/terminal-line.ts';
import { QueryFilter } from '../src/formats/escape-sequences.ts';
import { Transcript } from '../src/session/console/transcript.ts';
import { Vt52Translator } from '../src/session/console/vt52.ts';
import { Session } from '../src/session/session.ts';
import { bootBlock } from './page/support.ts';

/** In these tests $ stands for ESC, and a real $ is written §. */
const raw = (text: string) => text.replaceAll('$', '\x1b').replaceAll('§', '$');
const plain = (text: string) => text.replaceAll('$', '§').replaceAll('\x1b', '$');
const SEEDED = { seed: 18, numRuns: 300 };

function terminal(type: 'vt52' | 'vt100') {
  const answers: string[] = [];
  const translator = new Vt52Translator(type, (keys) => answers.push(plain(keys)));
  return {
    translator,
    answers,
    show: (text: string) => plain(new TextDecoder().decode(translator.output(bytesOfText(raw(text))))),
    keys: (text: string) => plain(textOfBytes(translator.keys(bytesOfText(raw(text))))),
  };
}

describe('a VT52', () => {
  test.each([
    ['moves and erases', '$A$B$C$D$H$J$K$I', '$[A$[B$[C$[D$[H$[J$[K$M'],
    ['goes to a row and column', '$Y  a$Y7ob', '$[1;1Ha$[24;80Hb'],
    ['stays in its row if told of one that it lacks', '$Y8#$Y ~', '$[4G$[1;80H'],
    ['ignores padding, even within a sequence', '$\0Y\x7f!\0"', '$[2;3H'],
    ['ignores parity', '\x9b\xc8\xe1', '$[Ha'],
    ['has graphics', '$Faf}~A$Ga', '█°₉¶Aa'],
    ['knows no ANSI', '$<$[2J\x0e\f$c', '2J'],
  ])('%s', (_, printed, shown) => expect(terminal('vt52').show(printed)).toBe(shown));

  test('says what it is, and sends its own keys', () => {
    const { show, keys, answers, translator } = terminal('vt52');
    expect([show('$Z$='), answers, translator.applicationKeypad]).toEqual(['$=', ['$/K'], true]);
    expect(keys('$[A$OB$OP$[13~$Op$Oy$On$OMa$')).toBe('$A$B$P$R$?p$?y$?n$?Ma$');
  });

  test('is a mode of the VT100, which the terminal beneath never hears of', () => {
    const { show, keys, answers } = terminal('vt100');
    expect([show('$[2J$Z$H'), keys('$OP')]).toEqual(['$[2J$H', '$OP']);
    expect([show('$[?7;2l$H$Z$Fq'), keys('$OP')]).toEqual(['$[?7l$[H─', '$P']);
    expect([show('$<$[Hq'), keys('$OP'), answers]).toEqual(['$[Hq', '$OP', ['$[?1;2c', '$/Z']]);
  });

  test('shows the same however its input is divided', () => {
    const pieces = fc.array(fc.constantFrom('$', '$[?2l', '$<', 'Y', 'F', '[', 'H', '1', ' ', 'a', '\r', '\0', '='));
    fc.assert(
      fc.property(fc.constantFrom('vt52', 'vt100'), pieces, (type, parts) => {
        expect([...parts.join('')].map(terminal(type).show).join('')).toBe(terminal(type).show(parts.join('')));
      }),
      SEEDED,
    );
  });
});

const QUERIES = [
  ...['$[c', '$[0c', '$[>c', '$[=c', '$Z', '\x05', '$[5n', '$[6n', '$[?6n', '$[x', '$[>q', '$[18t', '$[?u', '$[?4m'],
  ...['$[?1§p', '$[4§p', '$[1§w', '$[1;1;1;1;1;1*y', '$[?1;1S', '$[?1004h', '$[?1000h', '$[?2048h', '$[\0\x7f6n'],
  ...['$]11;?\x07', '$]52;c;?$\\', '$P§qm$\\', '$P+q544e$\\', '$_Gi=1,a=q$\\', `$[${'0'.repeat(200)}6n`],
];

function transcriptOf(text: string) {
  const transcript = new Transcript();
  for (const [number, byte] of bytesOfText(raw(text)).entries()) transcript.show(number, byte, () => [byte]);
  return transcript;
}
const screenOf = (text: string, most = 1000) => plain(textOfBytes(transcriptOf(text).screen(text.length, most)));

describe('a screen that is shown again', () => {
  test.each(QUERIES)('does not ask %j', (query) => expect(screenOf(`a${query}b`)).toBe('ab'));

  test('asks nothing in eight bits either, and keeps UTF-8', () =>
    expect(screenOf('\x9b6n\xc2\x9a\xe2\x9a\x99')).toBe('6n\xc2\xe2\x9a\x99'));

  test('keeps what draws and what sets a mode', () => {
    const drawing = '$[2J$[1;24r$[7ma$[m$(0q$(B$7$8$M$#6$[?1h$=$[4h\x0e\x0f$[?2l$Y7 $F$<\r\n';
    expect(screenOf(drawing)).toBe(drawing);
    expect(screenOf('$[?1;1004;7h')).toBe('$[?1h$[?7h');
  });

  test('has the modes that were set before it begins, and no half of a sequence', () => {
    expect(screenOf('$=$[?1h$[2;20r$[?1l$[?2lmuch text$Hend', 4)).toBe('$=$[2;20r$[?1l$[?2l$Hend');
    expect(screenOf('$=$c$[6nend$[6', 8)).toBe('end');
  });

  test('asks nothing wherever it is cut, and from however many pieces a query is made', () => {
    const pieces = fc.array(fc.constantFrom(...QUERIES, '$', '[', '6', 'n', 'c', 'Z', ']', '\r', '\x18', '$[H', '$='));
    fc.assert(
      fc.property(pieces, fc.nat(40), (parts, most) => {
        expect(screenOf(parts.join(''), most).replace(/\$(\[6*[HZ]|[=6nc])/g, '')).not.toMatch(/\$/);
      }),
      SEEDED,
    );
  });

  test('finishes a sequence that new output goes on with', () => {
    const filter = new QueryFilter();
    expect([filter.take(raw('a$[1')), plain(filter.pass('', false))]).toEqual(['a', '$[1']);
  });

  test('has its modes after two snapshots, each of which keeps only the end of the text', () => {
    const program = bootBlock(`mov #text, r2 | 1$: movb (r2)+, r0 | bne 2$ | tstb -(r2) | mov #56, r0
      2$: tstb @#177564 | bpl 2$ | movb r0, @#177566 | br 1$ | text: .byte 33, 75, 33, 132, 0`);
    let session = new Session({ kernel: 'native', media: { rk0: program } });
    session.boot('rk0');
    for (let round = 0; round < 2; round++) {
      session.run(18e6);
      session = Session.restore(session.save());
      expect(plain(textOfBytes(session.console.screen))).toMatch(/^\$=\.{16384}$/);
    }
  });

  test("keeps a line's modes when its oldest text is dropped", () => {
    const line = new TerminalLine('dz0', { carrierChanged() {}, keysTyped() {} });
    line.connected = true;
    for (const byte of bytesOfText(raw(`$=${'.'.repeat(70_000)}`))) line.print(byte);
    expect(plain(line.printed)).toMatch(/^\$=\.{16384,32768}$/);
  });
});
