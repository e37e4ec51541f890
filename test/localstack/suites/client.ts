import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { S3Store } from "../../../shared/store/s3.js";
import { dailySeries } from "../../support/daily-series.js";
import { command, expectSameResults, runInto, scratchFile } from "../support/local.js";
import { freshKey, stack, upload } from "../support/rig.js";

export function clientSuite() {
  test.concurrent("submit --wait, status and download give what a local run gives", async () => {
    const words = [scratchFile("my séries.csv", dailySeries()), "--horizon", "4", "--model", "ets"];
    const [submitted, local] = await Promise.all([
      command("submit", ...words, "--wait"),
      runInto("forecast", ...words),
    ]);
    expect(submitted.status, submitted.stderr).toBe(0);
    const runId = submitted.stdout.trim();

    expect(await command("status", runId)).toMatchObject({ status: 0, stdout: "succeeded\n" });
    expect(JSON.parse((await command("status", runId, "--json")).stdout)).toMatchObject({ runId, job: { horizon: 4 } });
    expect((await command("status")).stdout).toContain(`succeeded  ${runId}\n`);
    const table = await command("download", runId, "--bucket", stack.bucket);
    expect(table.stdout).toBe(readFileSync(`${local}/forecast.csv`, "utf8"));

    const folder = await runInto("download", runId);
    await expectSameResults(folder, local);
    expect(readdirSync(folder)).toEqual(readdirSync(local));
    expect(await command("download", runId, "--out", folder)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/already holds/),
    });
  });

  test.concurrent("submit uploads side files", async () => {
    const rows = Array.from({ length: 80 }, (_, t) => `${t},${(t * t) % 11},${3 * ((t * t) % 11) + Math.sin(t * t)}\n`);
    const words = [
      ...[scratchFile("sales.csv", `ds,price,y\n${rows.join("")}`), "--horizon", "2", "--model", "arima"],
      ...["--covariates", "price", "--future", scratchFile("future.csv", "ds,price\n80,4\n81,9\n")],
    ];
    await expectSameResults(...(await Promise.all([runInto("submit", ...words), runInto("forecast", ...words)])));
  });

  test.concurrent("submit uploads a folder's tables and nothing else in it", async () => {
    const folder = dirname(scratchFile("north.csv", "y\n1\n2\n4\n"));
    writeFileSync(`${folder}/south.csv`, "y\n5\n3\n2\n");
    writeFileSync(`${folder}/.hidden`, "private");
    const words = [folder, "--horizon", "1", "--model", "naive"];
    const [deployed, local] = await Promise.all([runInto("submit", ...words), runInto("forecast", ...words)]);
    await expectSameResults(deployed, local);
    const { input } = JSON.parse(readFileSync(`${deployed}/run.json`, "utf8")).job;
    const uploaded = await new S3Store(stack.s3, `${input}/`).list("");
    expect(uploaded.map(({ key }) => key)).toEqual(["north.csv", "south.csv"]);
  });

  test.concurrent("a file in the bucket needs no upload, and an upload's key names its run", async () => {
    const { key, runId } = await upload(freshKey("there.csv"), dailySeries(), { model: "naive" });
    const submitted = await command("submit", `s3://${stack.bucket}/${key}`, "--horizon", "2", "--model", "naive");
    const table = await command("download", submitted.stdout.trim(), "--wait");
    expect(table.stdout.trimEnd().split("\n")).toHaveLength(1 + 3 * 2);
    expect(JSON.parse((await command("status", key, "--wait", "--json")).stdout)).toMatchObject({
      runId,
      state: "succeeded",
    });
  });

  test.concurrent.each([
    [() => ["submit", scratchFile("empty.csv", ""), "--horizon", "1", "--wait"], /empty\.csv/],
    [() => ["submit", "absent.csv", "--horizon", "1"], /absent\.csv: does not exist/],
    [() => ["submit", "s3://another/data/a.csv", "--horizon", "1"], /not in the stack's bucket/],
    [() => ["status", "--env", "nowhere"], /no stack longcast-nowhere/],
    [() => ["download", "nothing"], /no run, name or upload "nothing"/],
    [() => ["submit", "predict", "nothing"], /no run, name or upload "nothing"/],
  ])("bad input exits with 2 (%#)", async (words, message) => {
    expect(await command(...words())).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });
}
