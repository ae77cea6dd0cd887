/** In milliseconds. It only ends a wait for something that will never come, so it is far more than any host needs. */
export const PATIENCE = Number(process.env.TEST_PATIENCE ?? 300) * 1000;
