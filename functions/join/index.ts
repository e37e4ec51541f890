/** A join's tasks have a function of their own, so that they can have other limits and fewer rights than a fit's. */
export { handler } from "../fit/index.js";
