import { ELOOP, ENAMETOOLONG, ENOENT, ENOTDIR, fail } from "../../abi/errno.js";
import { NAME_MAX, X_OK } from "../../abi/files/constants.js";
import { encodeText } from "../../abi/user-memory.js";
import type { Caller } from "../base/caller.js";
import type { Denials, Intent } from "../base/denials.js";
import type { Entry } from "./entry.js";

const MAX_LINKS = 40;

/** Where a path ends: a name in a directory, and what has that name, if anything. */
export interface Place {
  readonly directory: Entry;
  /** Empty for the root. */
  readonly name: string;
  readonly entry: Entry | undefined;
  readonly trailingSlash: boolean;
}

/**
 * Resolves one path, a name at a time. Link targets are resolved here as well, in the guest's tree and never by the
 * host, so wherever they point they reach only what the guest could have named itself.
 */
export class Walk {
  private links: number = 0;

  constructor(
    private readonly root: Entry,
    private readonly caller: Caller | undefined,
    private readonly denials?: Denials,
    private readonly intent: Intent = "look",
  ) {}

  /** The file must exist. */
  find(start: Entry, path: string, follow: boolean): Entry {
    return this.existing(this.locate(start, path, follow || path.endsWith("/")));
  }

  existing({ directory, name, entry, trailingSlash }: Place): Entry {
    if (!entry) return this.missing(directory, [name]);
    if (trailingSlash && !entry.inode.isDirectory) fail(ENOTDIR);
    return entry;
  }

  /** All but the last name must exist. `follow` says whether a link there is followed. */
  locate(start: Entry, path: string, follow: boolean): Place {
    if (path === "") fail(ENOENT);
    const names = path.split("/").filter((name) => name !== "");
    const trailingSlash = path.endsWith("/");
    let directory = path.startsWith("/") ? this.root : start;
    for (let index = 0; index < names.length - 1; index++) {
      const next = this.step(directory, names[index]);
      const place = next?.inode.isLink ? this.follow(directory, next) : { directory, name: names[index], entry: next };
      directory = place.entry ?? this.missing(place.directory, [place.name, ...names.slice(index + 1)]);
    }
    const name = names.at(-1) ?? "";
    const entry = name === "" ? directory : this.step(directory, name);
    if (!follow || !entry?.inode.isLink) return { directory, name, entry, trailingSlash };
    const target = this.follow(directory, entry);
    return trailingSlash ? { ...target, trailingSlash } : target;
  }

  private step(directory: Entry, name: string): Entry | undefined {
    if (!directory.inode.isDirectory) fail(ENOTDIR);
    directory.inode.require(X_OK);
    if (name === ".") return directory;
    if (name === "..") return directory.parent ?? directory;
    if (name.length > NAME_MAX / 3 && encodeText(name).length > NAME_MAX) fail(ENAMETOOLONG);
    return directory.lookup(name);
  }

  private follow(directory: Entry, link: Entry): Place {
    if (++this.links > MAX_LINKS) fail(ELOOP);
    const entry = link.inode.linkedEntry();
    if (entry) return { directory, name: link.name, entry, trailingSlash: false };
    return this.locate(directory, link.inode.readLink(this.caller), true);
  }

  private missing(directory: Entry, names: string[]): never {
    if (!directory.mount.granted) this.denials?.note(directory.pathOf(names.join("/")), this.intent);
    fail(ENOENT);
  }
}
