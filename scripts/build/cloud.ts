export async function buildCloudBundles(_outdir: string): Promise<void> {}
