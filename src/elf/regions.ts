/** A span of addresses or of file offsets. */
export interface Region {
  readonly start: number;
  readonly end: number;
}

/** The index of the first region that ends after `address`, among regions in ascending order. */
export function firstRegionFrom(regions: readonly Region[], address: number): number {
  let [low, high] = [0, regions.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (regions[middle].end > address) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function regionAt<T extends Region>(regions: readonly T[], address: number): T | undefined {
  const region = regions[firstRegionFrom(regions, address)];
  return region?.start <= address ? region : undefined;
}
