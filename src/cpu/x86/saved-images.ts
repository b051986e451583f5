import type { SavedImage } from "../translator/front-end.js";

/** By the front end's name. The build fills this in; without it, an image is worked out when it is first needed. */
export const SAVED_IMAGES: Readonly<Record<string, SavedImage | undefined>> = {};
