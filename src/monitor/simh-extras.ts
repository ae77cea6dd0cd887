// What SIMH has and this machine may not, so that a published script is either run or told what it needs. A device
// that is in the registry is never missing.
import type { DeviceType } from '../devices/device-type.ts';
import { deviceTypeNamed } from '../devices/registry.ts';

const DEVICES: Readonly<Record<string, string>> = {
  hk: 'RK06 and RK07 disks',
  rp: 'second Massbus of disks',
  rq: 'second MSCP controller',
  rx: 'RX01 floppies',
  ry: 'RX02 floppies',
  rc: 'RC11 disk',
  rs: 'RS03 and RS04 disks',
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
  ch: 'Chaosnet',
  dmc: 'DMC11 network link',
  dup: 'DUP11 network link',
  dpv: 'DPV11 network link',
  kdp: 'KMC11 network processor',
  ke: 'KE11-A arithmetic unit',
  kg: 'KG11 checksum unit',
  vt: 'VT11 display',
  ng: 'NG display',
  daz: 'Dazzle Dart controls',
  tv: 'raster display',
  mb: 'MB11 history unit',
  rom: 'place for a ROM of your own',
  rh: 'Massbus adapter apart from its disks',
};

/** For SIMH's name of a device or of one of its units, such as `hk0` or `rqb1`: "this machine has no card reader (cr)". */
export function missingDevice(word: string): string | undefined {
  const device = word.replace(/\d+$/, '');
  if (deviceTypeNamed(device)) return undefined;
  const name = device.replace(/^(rq|xq|xu|rh|rp)[a-d]$/, '$1');
  return Object.hasOwn(DEVICES, name) ? `this machine has no ${DEVICES[name]} (${word})` : undefined;
}

/** The device, if the word names one with terminal lines, or one of its lines. */
export function terminalLinesNamed(word: string): DeviceType | undefined {
  const type = deviceTypeNamed(word.replace(/\d+$/, ''));
  return type?.floating ? type : undefined;
}

/** Options, of devices that are here, which have nothing to change. */
export const IDLE_OPTIONS: RegExp =
  /^((no)?(auto(size|c\w*)?|cis|idle?|bevent|stop_ioe|deb(ug)?)|address|vector|uc|ksr|7p|rh11|rh70|u22|time|wait|oct(al)?|dec(imal)?|hex|bin(ary)?|append|eof)$/;

/** SIMH's types of drive on the Massbus and under MSCP. */
export const SIMH_DRIVE_TYPES: RegExp = /^(r[amdxzcfp]\d\dl?|rcf25|ese\d\d|ra8u|rrd40|rauser|cdrom)$/;

/** Options that SIMH has for the devices that are fitted by name. */
export const SIMH_DEVICE_OPTIONS: RegExp =
  /^((no)?bad(block)?|[78]b|(no)?(dataset|modem|hangup|evenparity|oddparity|parity)|lines|speed|drives|unit|(no)?bypass|(no)?(crlf|lc|read|write)|uda50a?|rqdx\d|rlv?1[12]|rp11[bc]|klesi|rux50|kda50|krq50|kru50|type|time|[79]track|driver|iops|len)$/;
