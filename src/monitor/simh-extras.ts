// What SIMH has and this machine may not, so that a published boot script is either run or told what it needs. A device
// that is in the registry is never missing.
import type { DeviceType } from '../devices/device-type.ts';
import { deviceTypeNamed } from '../devices/registry.ts';

/** Without one of these, a system that attaches it has no files. */
const DISKS: Readonly<Record<string, string>> = {
  hk: 'RK06 and RK07 disks',
  rp: 'second Massbus of disks',
  rq: 'second MSCP controller',
  rx: 'RX01 floppies',
  ry: 'RX02 floppies',
  rc: 'RC11 disk',
  rs: 'RS03 and RS04 disks',
};

const OTHERS: Readonly<Record<string, string>> = {
  ts: 'TS11 magnetic tape',
  tu: 'Massbus tape',
  tq: 'TMSCP tape',
  tc: 'DECtape',
  ta: 'cassette tape',
  tdc: 'TU58 tape',
  cr: 'card reader',
  vh: 'DH11 terminal lines',
  dh: 'DH11 terminal lines',
  xq: 'Ethernet',
  xu: 'Ethernet',
  ke: 'KE11-A arithmetic unit',
  kg: 'KG11 checksum unit',
  vt: 'VT11 display',
  rh: 'Massbus adapter apart from its disks',
};

export interface MissingDevice {
  /** "this machine has no card reader (cr)" */
  readonly lack: string;
  readonly isDisk: boolean;
}

/** For SIMH's name of a device or of one of its units, such as `hk0` or `rqb1`. */
export function missingDevice(word: string): MissingDevice | undefined {
  const device = word.replace(/\d+$/, '');
  if (deviceTypeNamed(device)) return undefined;
  const name = device.replace(/^(rq|xq|xu|rh|rp)[a-d]$/, '$1');
  const isDisk = Object.hasOwn(DISKS, name);
  if (!isDisk && !Object.hasOwn(OTHERS, name)) return undefined;
  return { lack: `this machine has no ${(isDisk ? DISKS : OTHERS)[name]} (${word})`, isDisk };
}

/** The device, if the word names one with terminal lines, or one of its lines. */
export function terminalLinesNamed(word: string): DeviceType | undefined {
  const type = deviceTypeNamed(word.replace(/\d+$/, ''));
  return type?.floating ? type : undefined;
}

/** Subjects of `set` that are about SIMH itself. */
export const SIMULATOR_SETTINGS =
  /^(no)?(console|throttle|debug|log|on|verify|message|quiet|prompt|environment|env|remote|asynch|clock|timer|realcons|idle|runlimit|telnet|system|autosize)$/;

/** Options, of devices that are here, which have nothing to change. */
export const IDLE_OPTIONS =
  /^((no)?(auto(size|config(ure)?)?|cis|idle|bevent|stop_ioe)|format|address|vector|(no)?debug|uc|ksr|7p|[56]0hz|rh11|rh70|urh11|urh70|u22|time|wait)(=|$)/;

/** SIMH's types of drive on the Massbus and under MSCP. */
export const SIMH_DRIVE_TYPES = /^(r[amdxzcfp]\d\dl?|rrd40|rauser|cdrom)$/;

/** Options that SIMH has for the devices that are fitted by name. */
export const SIMH_DEVICE_OPTIONS =
  /^((no)?badblock|[78]b|(no)?(log|dataset|modem|hangup|evenparity|oddparity|parity)|disconnect|lines|speed|drives|unit|(no)?bypass|(no)?(crlf|lc|read|write)|uda50|rqdx3|klesi|rux50|kda50|krq50|kru50|type|time|[79]track|driver|iops|len)(=|$)/;

/** What `show` would tell of SIMH itself. */
export const SIMULATOR_VIEWS = /^(ver|conf|iospace|cons|thro|mod)/;
