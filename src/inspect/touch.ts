/** What has been done to a block since the boot, as bits. */
export const Touch = { read: 1, written: 2 } as const;

/** Whether the controller function of that name changes the disk or tape. */
export const isWriting = (name: string): boolean => /^(write(?!-check)|erase)/.test(name);
