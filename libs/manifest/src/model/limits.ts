export const MAX_MANIFEST_BYTES = 8 * 1024 * 1024;
/** Hydration repeats each package's interface, so the stored form may be larger than the file. */
export const MAX_HYDRATED_BYTES = 64 * 1024 * 1024;
export const MAX_VALUE_DEPTH = 100;
/** For the files of a tool, which discovery reads. */
export const MAX_CODE_DEPTH = 200;
export const MAX_STEPS = 10_000;
export const MAX_NESTING = 16;
