import { randomUUID } from "node:crypto";
import { basename, resolve } from "node:path";
import pMap from "p-map";
import { InputError } from "../../shared/base/errors.js";
import { FolderStore } from "../../shared/store/folder.js";
import type { S3Bucket } from "../../shared/store/s3-bucket.js";
import { DATA, INCOMING, JOB_SUFFIX, runIdOf, SUBMITTED } from "../../shared/store/s3-layout.js";
import { folderPrefix } from "../../shared/store/store.js";
import { listTables } from "../../shared/tables/files.js";
import { inputOf, type Job, jobFiles } from "../../shared/workflows/job.js";
import { printFindings } from "../print.js";
import { AT_ONCE } from "./connect.js";

interface Transfer {
  readonly path: string;
  readonly key: string;
}

/** Uploads a job's files, then the job itself, which starts the run. Returns the run's id. */
export async function uploadJob(bucket: S3Bucket, job: Job): Promise<string> {
  const disk = new FolderStore(process.cwd());
  const folder = `${SUBMITTED}${randomUUID()}/`;
  const keys: Record<string, string> = {};
  const transfers: Transfer[][] = [];
  for (const { field, key: name } of jobFiles(job)) {
    if (name.startsWith("s3://")) {
      keys[field] = keyIn(bucket, name, field);
    } else {
      // The file keeps its name, from which a series may take its id.
      keys[field] = `${DATA}${folder}${field}/${basename(resolve(name))}`;
      transfers.push(await transfersOf(disk, name, keys[field]));
    }
  }
  await pMap(transfers.flat(), ({ path, key }) => bucket.write(key, disk.stream(path)), AT_ONCE);
  const remote = { ...job, ...keys };
  const jobKey = `${INCOMING}${folder}${basename(inputOf(remote))}${JOB_SUFFIX}`;
  return runIdOf(bucket.name, jobKey, await bucket.write(jobKey, JSON.stringify(remote)));
}

/** Of a folder, only the tables leave this machine. */
async function transfersOf(disk: FolderStore, path: string, key: string): Promise<Transfer[]> {
  const notes: string[] = [];
  const tables = await listTables(disk, path, notes);
  printFindings({ notes });
  const keyOf = (file: string): string => (file === path ? key : `${key}/${file.slice(folderPrefix(path).length)}`);
  return tables.map((table) => ({ path: table.key, key: keyOf(table.key) }));
}

/** The key in an address such as s3://BUCKET/KEY. */
export function keyIn(bucket: S3Bucket, address: string, field?: string): string {
  const root = `s3://${bucket.name}/`;
  if (address.startsWith(root)) return address.slice(root.length);
  throw new InputError(`is not in the stack's bucket, ${root}`, { file: address, field });
}
