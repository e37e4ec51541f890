import type { ReportData } from "./data.js";

export function renderReport(_data: ReportData): string {
  return "<!doctype html><title>Longcast</title>";
}
