// Makes a sequence of system calls from a seed, with good arguments and bad.
//
// It keeps clear of the known differences, which docs/kernel.md lists, and of results that depend on
// which of two processes runs first.
import { makedev } from '../../../src/block/buf.ts';
import { BAD_BLOCK, GROUP, MANY, OWNER } from './disks.ts';
import {
  BUFFER,
  BUFFER_BYTES,
  CHILD,
  call,
  inChild,
  NEAR_THE_END,
  ODD_BUFFER,
  ODD_PATTERN,
  PATTERN,
  PATTERN_BYTES,
  READER,
  type Step,
  times,
  UNMAPPED,
  WRITER,
  ZOMBIE,
} from './program.ts';

const DESCRIPTORS = 15;
const PROGRAMS = ['plain', 'shared', 'empty'];
const NAMES = [
  ...['a', 'a', 'b', 'b', 'new', 'new', 'other', ...PROGRAMS, 'linked', 'null', 'fourteen-letters-and-more'],
  ...['d', 'd/a', 'd/new', 'd/.', 'd/../a', 'open', 'open/a', 'open/new', 'shut', 'shut/a', 'shut/new'],
  ...['a/', 'a/x', 'none/x', 'open//a', 'new/a', 'fourteen-letters'],
];
const DEVICES = ['rrk5', 'rrk5', 'rk6', 'rk6', 'rrk7', 'null', 'nob', 'noc', 'farb', 'farc', 'notty'];
const NOT_DISKS = ['/s/rk7', '/s/rrk1', '/s/null', '/dev/tty8', '/s/nob', '/s/farb', '/s/file', '/m2/a', '/s/none'];

export const mount = (drive: number) => call('mount', `/s/rk${drive}`, `/m${drive}`, drive === 2 ? 1 : 0);
export const closeAll = () => times(DESCRIPTORS, (fd) => call('close', fd));

/** Each of a chain of processes opens all that it can, while its ancestors keep theirs. The last then does `last`. */
export function withTablesFull(path: (index: number) => string, last: Step[], depth = 0): Step {
  const opens = times(DESCRIPTORS, (fd) => call('open', path(depth * DESCRIPTORS + fd), 0));
  const isLast = (depth + 1) * DESCRIPTORS >= MANY;
  return inChild([...closeAll(), ...opens, ...(isLast ? last : [withTablesFull(path, last, depth + 1)])]);
}

export function generate(seed: number, length = 150): Step[] {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  function below(limit: number) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  }
  const pick = <T>(...choices: T[]) => choices[below(choices.length)];
  const mostly = <T>(usual: T, ...others: T[]) => (below(8) ? usual : pick(...others));
  const some = (most: number, step: () => Step | Step[]) => times(1 + below(most), step);

  const path = () =>
    mostly<string | number>(pick('/m1/', '/m1/', '/m1/', '/m2/', '') + pick(...NAMES), '', '/', UNMAPPED, '/m3/x');
  /** A program never becomes a directory or a special file, for which exec gives EACCES here and no error in V6. */
  function newName() {
    const name = path();
    return PROGRAMS.some((each) => `${name}`.endsWith(each)) ? newName() : name;
  }
  const toOpen = () => pick(path(), path(), path(), `/s/${pick(...DEVICES)}`, pick('/m1/bad', '/m2/bad', '/m1/b'));
  const fd = () => mostly(below(5), -1, DESCRIPTORS, 5 + below(10), 0o400);
  const count = () => pick(0, 1, 16, 100, 511, 512, 512, 513, 1024, BUFFER_BYTES - 2);
  const mode = () => pick(0, 0o444, 0o600, 0o666, 0o777, 0o777, 0o070, 0o1777, 0o6755, 0o177777, below(0o10000));
  const user = () => pick(0, OWNER, OWNER, 6, 0o310, 0o400 + OWNER);
  const status = () => mostly(BUFFER, UNMAPPED, ODD_BUFFER, NEAR_THE_END);
  const read = (from) => call('read', from, mostly(BUFFER, ODD_BUFFER, UNMAPPED, NEAR_THE_END), count());
  const write = (to) => call('write', to, mostly(PATTERN, ODD_PATTERN, UNMAPPED), count());
  const argv = () =>
    mostly<Parameters<typeof call>[1]>(['x', 'y'], [], UNMAPPED, ['x', UNMAPPED], ['z'.repeat(509)], ['z'.repeat(510)]);
  const signal = () => pick(0, 1, 2, 3, 9, 12, 13, 19, 20);

  const onFiles = [
    () => call('open', toOpen(), pick(0, 1, 2, 2, 2, 2, 3, -1)),
    () => [call('close', below(5)), call('open', toOpen(), 2)],
    () => [call('close', below(5)), call('creat', path(), mode())],
    () => call('close', fd()),
    () => some(3, () => read(fd())),
    () => some(3, () => write(fd())),
    () => call('seek', fd(), pick(0, 1, 510, 4095, 6000, -1, -600, 40000), pick(0, 0, 0, 1, 2, -1)),
    () => call('seek', fd(), pick(0, BAD_BLOCK, 7, 8, 263, 1791, 1792, 4871, 4872, 32000, 32768), 3),
    () => call('seek', fd(), pick(1, -1, -3), pick(4, 5, 6)),
    () => call('fstat', fd(), status()),
    () => call(pick('dup', 'close'), fd()),
  ];
  const onNames = [
    () => call('stat', path(), status()),
    () => call('link', path(), newName()),
    () => call('unlink', path()),
    () => call('chmod', path(), mode()),
    () => call('chown', path(), pick(0, OWNER, (GROUP << 8) | 6, 0o177710)),
    () => call('chdir', pick(path(), '/m1', '/m1', '/w')),
    () =>
      call(
        'mknod',
        newName(),
        ...pick([0o40777, 0], [0o666, 0], [0o10666, 0], [0o20666, makedev(8, 2)], [0o60666, makedev(0, 6)]),
      ),
  ];
  const others = [
    () => mount(1 + below(4)),
    () => call('mount', pick(...NOT_DISKS, '/s/rk0', UNMAPPED), pick('/m4', '/none', UNMAPPED), 0),
    () => call('mount', '/s/rk4', pick('/', '/m1', '/s/null', '/s/rk6', '/s/file', '/none'), pick(0, 1, 2)),
    () => call('umount', pick(`/s/rk${below(5)}`, pick(...NOT_DISKS))),
    () => call(pick('gtty', 'stty'), fd(), status()),
    () => call('times', status()),
    () => call(pick('getuid', 'getgid', 'sync', 'wait', '27', '63')),
    () => call('signal', pick(0, 1, 9, 19, 20, -1), below(2)),
    () => call('kill', 30000, signal()),
    () => call('ptrace', 0, 30000, 0, 1),
    () => call('nice', pick(0, 0, -1)),
  ];
  const simple = () => pick(...pick(onFiles, onFiles, onFiles, onNames, onNames, others))();

  const pipeEnds = [call('close', WRITER), call('close', READER)];
  const peekOrPoke = () => {
    const [request, address] = pick(
      [1, 0],
      [2, 1],
      [2, UNMAPPED],
      [3, 0o2000],
      [3, -2],
      [4, UNMAPPED],
      [5, 0o4000],
      [6, 0],
      [9, 0],
    );
    return call('ptrace', 0, CHILD, address, request);
  };
  const scenes = [
    () => [call('close', 0), call('open', '/s/rk7', 0), read(0)],
    () =>
      inChild(
        [call('ptrace', 0, 0, 0, 0), call('27')],
        [call('wait'), ...some(5, peekOrPoke), call('ptrace', 9, CHILD, 0, 7)],
      ),
    () =>
      inChild([
        call('setuid', user()),
        call('chdir', path()),
        call('signal', 12, 0),
        call('indir', pick(0, 1, UNMAPPED)),
      ]),
    () => [
      call('close', 0),
      call('creat', '/m1/other', 0o666),
      ...some(5, () => [call('seek', 0, below(32000), 3), write(0)]),
    ],
    () => some(40, () => call('link', '/m1/b', `/m1/open/${below(50)}`)),
    () =>
      inChild([call('setgid', pick(0, GROUP)), call('setuid', user()), ...some(12, simple), call('setuid', user())]),
    () =>
      inChild([
        call('setuid', OWNER),
        call('setgid', 1),
        call('stime', 0),
        call('kill', pick(0, 1), 1),
        ...some(9, simple),
      ]),
    () =>
      inChild([
        call('setuid', user()),
        call(
          'exec',
          mostly<string | number>(
            pick('/m1/', '/m2/') + pick(...PROGRAMS, 'big', 'separate'),
            '/m2/a',
            '/m2/a/x',
            UNMAPPED,
          ),
          argv(),
        ),
      ]),
    () => [
      call('pipe'),
      write(WRITER),
      write(pick(WRITER, READER)),
      call('seek', READER, 0, 0),
      pipeEnds[0],
      ...some(3, () => read(READER)),
      pipeEnds[1],
    ],
    () => [call('pipe'), pipeEnds[1], write(WRITER), read(WRITER), pipeEnds[0]],
    () => [
      call('pipe'),
      inChild(
        [pick(call('read', READER, BUFFER, 1), call('write', WRITER, 0, 5000), call('sleep', 50))],
        [call('sleep', 3), call('kill', CHILD, pick(2, 3, 9))],
      ),
      ...pipeEnds,
    ],
    () =>
      inChild(
        [call('exec', '/m2/sleeper', ['x'])],
        [call('sleep', 4), call('umount', '/s/rk2'), call('kill', CHILD, 9)],
      ),
    () =>
      inChild(
        [call('exec', '/m1/sleeper', ['x'])],
        [call('sleep', 4), call('creat', '/m1/sleeper', 0), call('kill', CHILD, 9)],
      ),
    () =>
      inChild([
        call('break', pick(0o120000, 0o160000, 0o160001, 0o177700, 0o177701, 0)),
        call('stat', '/m1/a', UNMAPPED),
        read(fd()),
      ]),
    () => inChild([call('signal', 12, below(2)), call('open', UNMAPPED, 0), call('exit', below(0o1000))]),
    () => [call('close', 0), call('open', '/dev/tty8', 2), call('gtty', 0, status()), call('close', 0)],
    () => [
      call('close', 0),
      call('creat', '/m1/other', 0o666),
      ...some(16, () => call('write', 0, PATTERN, PATTERN_BYTES)),
    ],
    () => [...closeAll(), call('chdir', '/w'), call('umount', '/s/rk1'), mount(1), call('chdir', '/m1')],
  ];
  const whenFull = () => [
    call('close', 0),
    call('pipe'),
    call('creat', '/m1/new', 0o666),
    call('dup', 1),
    call('stat', '/m2/d/a', BUFFER),
  ];
  const endings = [
    () => [],
    () => withTablesFull(() => '/s/file', whenFull()),
    () => [
      mount(2),
      mount(3),
      mount(4),
      withTablesFull((index) => `/m2/many/${index}`, [call('stat', '/m2/d/a', BUFFER)]),
    ],
    () => inChild([...times(50, () => [ZOMBIE, call('sleep', 1)]), call('wait'), ZOMBIE]),
    // V6 leaves the directory locked when it has no inode to give, so nothing can follow.
    () => [
      call('unlink', '/m3/x'),
      ...closeAll(),
      mount(3),
      ...times(16, (index) => call('mknod', `/m3/${index}`, 0o666, 0)),
    ],
  ];

  const start = [
    mount(1),
    mount(2),
    call('chdir', '/m1'),
    ...['a', 'b', 'bad', '/s/rk6', '/s/rrk5'].map((name) => call('open', name, 2)),
  ];
  return [...start, ...times(length, () => (below(8) ? simple() : pick(...scenes)())), ...[pick(...endings)()].flat()];
}
