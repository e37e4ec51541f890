export const METHODS = ["wls", "ols", "structural", "shrink", "bottom-up", "top-down"] as const;
export type Method = (typeof METHODS)[number];

export const needsResiduals = (method: Method): boolean => method === "wls" || method === "shrink";
