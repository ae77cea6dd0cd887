/** How many rounds a random test takes, where it takes `usual` in an ordinary run. */
export const rounds = (usual: number) => Math.ceil(usual * Number(process.env.TEST_ROUNDS ?? 1));
