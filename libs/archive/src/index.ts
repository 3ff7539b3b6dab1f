export { ArchiveError } from './error';
export { inspectArchive } from './inspect';
export { packFolder } from './pack';
export { unpackArchive } from './unpack';
