// The names that a guest's files get on the host. A guest's name may hold anything, and must not lead out of its folder,
// be a device's, or be taken for its neighbour's. The rules are the same on every host, so a folder can be moved.

const percent = (character: string): string => `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`;

/** Windows takes these for devices, with any extension. */
const DEVICE = /^(con|prn|aux|nul|com\d|lpt\d|conin\$|conout\$) *(\.|$)/i;

export function hostName(name: string): string {
  const escaped = name.replace(/^\.{0,2}$|[^ -~]|[/\\%:<>"|?*]|[. ]$/g, (text) =>
    [...(text || '\0')].map(percent).join(''),
  );
  return DEVICE.test(escaped) ? percent(escaped) + escaped.slice(1) : escaped;
}

/** For the names of one directory. Of two that differ only in case, the later has its capitals escaped, or a number added. */
export class HostNames {
  private readonly taken = new Set<string>();

  next(name: string): string {
    const plain = hostName(name);
    let unique = this.taken.has(plain.toLowerCase()) ? plain.replace(/[A-Z]/g, percent) : plain;
    for (let count = 2; this.taken.has(unique.toLowerCase()); count++) unique = `${plain}%-${count}`;
    this.taken.add(unique.toLowerCase());
    return unique;
  }
}
