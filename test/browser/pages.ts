/** One Chromium for each test file that imports this. */
import { mkdirSync } from "node:fs";
import type { Browser, BrowserContextOptions } from "playwright-core";
import { afterAll, beforeAll } from "vitest";
import { launchChromium } from "./chromium.js";

/** Left for a person to look at. */
export const SCREENSHOTS = ".cache/screenshots";
export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

let browser: Browser;
beforeAll(async () => {
  mkdirSync(SCREENSHOTS, { recursive: true });
  browser = await launchChromium();
});
afterAll(() => browser?.close());

export function newPage(options: BrowserContextOptions) {
  return browser.newPage(options);
}
