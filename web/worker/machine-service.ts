// The machine, off the page's thread.

import { InputError } from '../../src/common/errors.ts';
import { textOfBytes } from '../../src/common/text.ts';
import { STARTER_NAME, starterPack } from '../../src/kernel/starter-pack.ts';
import { LONGEST_PASTE, type Typist } from '../../src/session/console/typist.ts';
import type { Risk } from '../../src/session/host.ts';
import { isInNativeUse } from '../../src/session/put-file.ts';
import type { MachineService } from '../protocol.ts';
import { packOfImage } from './blob-image.ts';
import { configurationOf } from './configuration.ts';
import { attach, boot, open } from './opening.ts';
import { PageHost } from './page-host.ts';
import { deviceFacts } from './view.ts';

/** Each machine that is opened gets a new one, so nothing of one machine is ever found in another. */
let page: PageHost;

/** In the past the trace still reaches to the present. */
const now = (): number => Math.max(page.session.now, page.ring.newest ?? 0);

/** The hosted kernel is synced, unless that would start a new future. Where the machine is gets reported either way. */
function sync(): void {
  const { kernel, history, media } = page.session;
  if (kernel.unix && !history.inPast) media.sync();
  page.resumeIsStale();
}

/** Typing in the past starts a new future, and sets the machine going. */
async function readyForKeys(agreed: readonly Risk[]): Promise<void> {
  const { history } = page.session;
  if (!history.inPast) return;
  await page.whileStopped(true, agreed, () => {
    history.startNewFuture();
    page.start();
  });
}

async function typistAt(line: string | undefined): Promise<Typist> {
  const { typist } = page.session.console;
  if (line === undefined) return typist;
  const named = (await page.loadLines()).named(line);
  named.connect();
  return Object.assign(named.typist, { raw: typist.raw });
}

const service: MachineService = {
  connect(listener) {
    page.listener = listener;
  },

  devices: deviceFacts,

  watch(watch) {
    page.watching = watch;
    page.report();
  },

  open: (request) => page.whileStopped(false, [], () => open(page, request)),

  async close() {
    const old = page;
    if (!old.used) return;
    await old.whileStopped(false, [], () =>
      old.session.console.whileMuted(() => {
        old.session.history.returnToPresent();
        sync();
      }),
    );
    page = Object.assign(new PageHost(), { listener: old.listener, watching: old.watching });
    old.listener = undefined;
  },

  boot: (request, agreed) => page.whileStopped(true, agreed, () => boot(page, request)),

  configure: (settings) => page.whileStopped(true, [], () => page.session.configure(configurationOf(settings))),

  attach: (change, request, agreed) => page.whileStopped(true, agreed, () => attach(page, change, request)),

  starterPack: () => packOfImage(STARTER_NAME, starterPack()),

  sync: () => page.whileStopped(true, [], sync),

  pause: () => page.whileStopped(false, [], () => {}),

  command: (line, agreed) =>
    page.whileStopped(true, agreed, async () => {
      const monitor = await page.loadMonitor();
      return monitor.startsMachine(line) ? page.start(line) : monitor.execute(line);
    }),

  async press(keys, agreed, line) {
    await readyForKeys(agreed);
    (await typistAt(line)).press(keys);
    page.clock.wake();
  },

  async paste(text, agreed, line) {
    await readyForKeys(agreed);
    if (!(await typistAt(line)).paste(text))
      throw new InputError(`a paste may be ${LONGEST_PASTE / 2 ** 20} MB long at most`);
    page.clock.wake();
  },

  cancelPaste() {
    for (const typist of page.typists) typist.cancel();
    page.report();
  },

  async connectLine(line, connected, agreed) {
    await readyForKeys(agreed);
    (await page.loadLines()).named(line).input(connected);
    page.report();
  },

  redraw() {
    page.redraw();
    page.report();
  },

  timeline: async (query) => (await import('../../src/inspect/timeline.ts')).timelineWindow(page.ring, now(), query),

  async listing(wanted, kernel) {
    const { hostedListing, realListing } = await import('../../src/inspect/listing.ts');
    return kernel === 'hosted' ? hostedListing(wanted) : realListing(page.session, wanted);
  },

  exportTrace: async (format) => (await import('../../src/inspect/timeline.ts')).exportTrace(page.ring, now(), format),

  putFile: (unit, path, contents, stopping, agreed) =>
    page.whileStopped(true, agreed, () => {
      const inUse = isInNativeUse(page.session.kernel, unit);
      if (inUse && !stopping) return false;
      page.session.media.input({ type: 'put', unit, path, file: textOfBytes(contents) });
      if (inUse) page.booted = false;
      return true;
    }),
};

export function machineService(): MachineService {
  page = new PageHost();
  return service;
}
