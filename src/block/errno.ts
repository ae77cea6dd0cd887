// The error numbers that the block layer and its drivers give.

export const EIO = 5;
export const ENXIO = 6;
export const EFAULT = 14;
export const EINVAL = 22;
/** V6 numbers a bad address above 100, which makes a signal of it and not an error return. */
export const EFAULT_V6 = 106;
