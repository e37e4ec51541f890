// Defined by scripts/build/library.ts.
declare const LONGCAST_VERSION: string;
declare const LONGCAST_WORKER: string;
declare const LONGCAST_BUILD: string;
