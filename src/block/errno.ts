// The error numbers that the block layer and its drivers give.

export const EIO = 5;
export const ENXIO = 6;
export const EFAULT = 14;
export const EINVAL = 22;
/** V6's number for a bad address. An error from 100 up sends the process a signal in place of an error return. */
export const EFAULT_V6 = 106;
