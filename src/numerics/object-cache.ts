import { TupleCache } from "./tuple-cache.js";

/** A bounded cache of objects, keyed by chosen slots of an array of inputs. */
export class ObjectCache<Item> {
  private readonly keys: TupleCache;
  private readonly items: (Item | undefined)[] = [];
  private readonly make: (inputs: Float64Array, spare: Item | undefined) => Item;

  /** `make` is given the item that is being evicted, so that it can reuse its buffers. */
  constructor(
    slots: readonly number[],
    capacity: number,
    make: (inputs: Float64Array, spare: Item | undefined) => Item,
  ) {
    this.keys = new TupleCache(slots, 0, capacity);
    this.make = make;
  }

  get(inputs: Float64Array): Item {
    const found = this.keys.find(inputs);
    const at = this.keys.numberOf(found < 0 ? this.keys.add(inputs) : found);
    const kept = this.items[at];
    if (found >= 0 && kept !== undefined) return kept;
    // If `make` throws, the key must not be left pointing at the old item.
    this.items[at] = undefined;
    const item = this.make(inputs, kept);
    this.items[at] = item;
    return item;
  }
}
