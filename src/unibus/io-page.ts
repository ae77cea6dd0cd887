/** The top 8 KB of the bus's 18-bit address space hold the device registers. */
export const IO_PAGE = 0o760000;
