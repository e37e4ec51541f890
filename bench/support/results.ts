/** What a benchmark gets from bench/main.ts. */
export interface Bench {
  /** Tiny sizes, to check that the benchmark runs. The figures mean nothing. */
  readonly quick: boolean;
  /** An empty folder, removed afterwards. */
  readonly scratch: string;
  /** Prints a figure. With a target it says whether that is met, and a miss fails the command. */
  report(name: string, value: number, target?: { readonly atMost?: number; readonly atLeast?: number }): void;
}
