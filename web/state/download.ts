/** How long a download's address stays valid. */
const VALID_MS = 60_000;

/** Hands the user a file. */
export function download(name: string, contents: Blob | Uint8Array | string, type = 'application/octet-stream'): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([contents as BlobPart], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), VALID_MS);
}
