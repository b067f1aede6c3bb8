/** Many small files in one download: their bytes one after another, gzipped. */
export interface Pack {
  path: string;
  files: [path: string, size: number][];
}

/** A download that is cut short fails its checksum. */
export async function unpack({ files }: Pack, { body }: Response): Promise<[path: string, file: Response][]> {
  const bytes = await new Response(body?.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
  let end = 0;
  return files.map(([path, size]) => [path, new Response(bytes.slice(end, (end += size)))]);
}
