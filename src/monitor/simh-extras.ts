// What SIMH has and this machine may not, so that a published boot script is either run or told what it needs. A device
// that is in the registry is never missing.
import { DEVICE_TYPES } from '../devices/registry.ts';

/** Without one of these, a system that attaches it has no files. */
const DISKS: Readonly<Record<string, string>> = {
  rl: 'RL01 and RL02 disks',
  hk: 'RK06 and RK07 disks',
  rp: 'RP and RM disks',
  rr: 'RP02 and RP03 disks',
  rq: 'MSCP disks',
  rx: 'RX01 floppies',
  ry: 'RX02 floppies',
  rf: 'RF11 disk',
  rc: 'RC11 disk',
  rs: 'RS03 and RS04 disks',
};

const OTHERS: Readonly<Record<string, string>> = {
  tm: 'TM11 magnetic tape',
  ts: 'TS11 magnetic tape',
  tu: 'Massbus tape',
  tq: 'TMSCP tape',
  tc: 'DECtape',
  ta: 'cassette tape',
  tdc: 'TU58 tape',
  ptr: 'paper-tape reader',
  ptp: 'paper-tape punch',
  lpt: 'line printer',
  cr: 'card reader',
  dci: 'DC11 terminal lines',
  dco: 'DC11 terminal lines',
  dli: 'further DL11 lines',
  dlo: 'further DL11 lines',
  dz: 'DZ11 terminal lines',
  vh: 'DH11 terminal lines',
  dh: 'DH11 terminal lines',
  xq: 'Ethernet',
  xu: 'Ethernet',
  pclk: 'KW11-P clock',
  ke: 'KE11-A arithmetic unit',
  kg: 'KG11 checksum unit',
  vt: 'VT11 display',
  rh: 'Massbus',
};

export interface MissingDevice {
  /** "this machine has no line printer (lpt)" */
  readonly lack: string;
  readonly isDisk: boolean;
}

/** For SIMH's name of a device or of one of its units, such as `rl0` or `rqb1`. */
export function missingDevice(word: string): MissingDevice | undefined {
  const name = word.replace(/\d+$/, '').replace(/^(rq|xq|xu|rh|rp)[a-d]$/, '$1');
  if (DEVICE_TYPES.some((type) => type.name === name)) return undefined;
  const isDisk = Object.hasOwn(DISKS, name);
  if (!isDisk && !Object.hasOwn(OTHERS, name)) return undefined;
  return { lack: `this machine has no ${(isDisk ? DISKS : OTHERS)[name]} (${word})`, isDisk };
}

/** Subjects of `set` that are about SIMH itself. */
export const SIMULATOR_SETTINGS =
  /^(no)?(console|throttle|debug|log|on|verify|message|quiet|prompt|environment|env|remote|asynch|clock|timer|realcons|idle|runlimit|telnet|system|autosize)$/;

/** Options, of devices that are here, which have nothing to change. */
export const IDLE_OPTIONS =
  /^((no)?(auto(size|config(ure)?)?|cis|idle|bevent|stop_ioe)|format|address|vector|(no)?debug|uc|ksr|7p|[56]0hz|rh11|rh70|urh11|urh70|u22|time|wait)(=|$)/;

/** What `show` would tell of SIMH itself. */
export const SIMULATOR_VIEWS = /^(ver|conf|dev|iospace|cons|thro|mod)/;
