import { hasMedia } from '../../tools/media.ts';

export * from '../../tools/media.ts';

/** Skips the test, with the reason, unless all of the images are there. */
export function needMedia(context: { skip(condition: boolean, note: string): void }, ...names: string[]) {
  const missing = names.filter((name) => !hasMedia(name));
  context.skip(missing.length > 0, `needs ${missing.join(', ')} in PDP11_LAB_MEDIA`);
}
