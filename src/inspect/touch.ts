/** What has been done to a block since the boot, as bits. */
export const Touch = { read: 1, written: 2 } as const;
