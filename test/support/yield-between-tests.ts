import { beforeAll, beforeEach } from "vitest";
import { readMessages } from "./read-messages.js";

beforeAll(readMessages);
beforeEach(readMessages);
