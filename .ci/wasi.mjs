// Runs a WASI program under Node, with the host's files and environment: node wasi.mjs PROGRAM [ARGUMENT...]
// It has no working directory, so paths must be absolute.
import { readFileSync } from "node:fs";
import { WASI } from "node:wasi";

const args = process.argv.slice(2);
const preopens = { "/": "/" };
const wasi = new WASI({ version: "preview1", args, env: process.env, preopens, returnOnExit: true });
const imports = wasi.getImportObject();

// The monotonic clock gives this thread's CPU time, which other programs disturb less.
const [MONOTONIC, THREAD] = [1, 3];
const system = imports.wasi_snapshot_preview1;
const time = system.clock_time_get;
system.clock_time_get = (clock, ...rest) => time(clock === MONOTONIC ? THREAD : clock, ...rest);

const { instance } = await WebAssembly.instantiate(readFileSync(args[0]), imports);
process.exitCode = wasi.start(instance);
