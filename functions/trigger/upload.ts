import { unescape as percentDecode } from "node:querystring";
import { InputError, messageOf } from "../../shared/base/errors.js";
import { quoted } from "../../shared/base/wording.js";
import { isRunName } from "../../shared/store/run-names.js";
import { S3Store } from "../../shared/store/s3.js";
import type { S3Bucket, ObjectFacts as Upload } from "../../shared/store/s3-bucket.js";
import { APPEND, JOB_SUFFIX } from "../../shared/store/s3-layout.js";
import { JOB_SCHEMAS, type Job, parseJob } from "../../shared/workflows/job.js";
import { NAME_RULE } from "../../shared/workflows/options/name.js";
import { describeOptions, optionsFromText } from "../../shared/workflows/options/option.js";
import { currentRun } from "../../shared/workflows/run/names.js";
import { accept, orRefusal, type RunRequest } from "../common/request.js";

interface Asked {
  readonly job: Job;
  readonly notes?: readonly string[];
}

const MAX_JOB_BYTES = 1 << 20;
const APPEND_TO = "append-to";

/** An event may spell its key as it is, percent-encoded or form-encoded. Only the real key has the event's version. */
export async function findUpload(bucket: S3Bucket, spelling: string, version: string): Promise<Upload | undefined> {
  for (const key of new Set([spelling, percentDecode(spelling), percentDecode(spelling.replaceAll("+", " "))])) {
    const upload = await bucket.head({ key, version });
    if (upload) return upload;
  }
  return undefined;
}

/** What an upload asks for, or why that cannot be done. */
export function requestOf(bucket: S3Bucket, upload: Upload, defaultHorizon: number): Promise<RunRequest> {
  return orRefusal(upload.key, async () => {
    const name = nameAppendedTo(upload);
    const isJobFile = name === undefined && upload.key.endsWith(JOB_SUFFIX);
    const { job, notes } = isJobFile
      ? await readJobFile(bucket, upload)
      : name === undefined
        ? forecastOf(upload, defaultHorizon)
        : await appendOf(bucket, upload, name);
    return accept(bucket, job, { notes, uploaded: isJobFile ? undefined : upload, time: upload.modified });
  });
}

/** The folder decides, so that whoever may write only there can append to no other name. */
function nameAppendedTo({ key, metadata }: Upload): string | undefined {
  const [, folder, file] = key.split("/");
  const isInFolder = key.startsWith(APPEND);
  if (isInFolder && file === undefined)
    throw new InputError(`must be put under ${APPEND}NAME/, to append to that name`);
  const name = isInFolder ? folder : metadata[APPEND_TO];
  if (name === undefined || isRunName(name)) return name;
  throw new InputError(`the name to append to, ${quoted(name)}, ${NAME_RULE}`);
}

async function readJobFile(bucket: S3Bucket, upload: Upload): Promise<Asked> {
  if (upload.size > MAX_JOB_BYTES) throw new InputError(`a job file may have at most ${MAX_JOB_BYTES} bytes`);
  const text = new TextDecoder().decode(await bucket.read(upload));
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new InputError(`a job file must be JSON (${messageOf(error)})`);
  }
  return { job: parseJob(value) };
}

function forecastOf({ key, metadata }: Upload, defaultHorizon: number): Asked {
  const { options, notes } = optionsIn(metadata, "forecast", ["input"]);
  if (options.horizon === undefined) notes.push(`The upload's metadata gives no horizon, so it is ${defaultHorizon}.`);
  return { job: parseJob({ horizon: defaultHorizon, ...options, input: key }), notes };
}

async function appendOf(bucket: S3Bucket, { key, metadata }: Upload, name: string): Promise<Asked> {
  const { [APPEND_TO]: _, ...texts } = metadata;
  const { options, notes } = optionsIn(texts, "predict", ["run", "append", "name", "series"]);
  const { record } = (options.future === undefined && (await currentRun(new S3Store(bucket, ""), name))) || {};
  const future = record?.job?.workflow === "forecast" ? record.job.future : undefined;
  if (future) notes.push(`The upload's metadata gives no future, so it is the run's: ${future}, as that is now.`);
  return { job: parseJob({ future, ...options, workflow: "predict", run: name, append: key }), notes };
}

/** Upload tools add metadata of their own, so a name that is no option is reported and not refused. */
function optionsIn(
  metadata: Upload["metadata"],
  workflow: "forecast" | "predict",
  barred: readonly string[],
): { options: Record<string, unknown>; notes: string[] } {
  const fields = new Set(describeOptions(JOB_SCHEMAS[workflow]).map(({ field }) => field));
  const options: Record<string, unknown> = {};
  const notes: string[] = [];
  for (const [name, value] of Object.entries(optionsFromText(JOB_SCHEMAS[workflow], metadata))) {
    if (fields.has(name) && !barred.includes(name)) options[name] = value;
    else notes.push(`The upload's metadata "${name}" is not a ${workflow} option, and was left out.`);
  }
  return { options, notes };
}
