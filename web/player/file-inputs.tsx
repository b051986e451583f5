import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";

type Receiver = (files: File[]) => void;

export function FileButton({ text, onFiles }: { text: string; onFiles: Receiver }): VNode {
  const receive = (input: HTMLInputElement): void => {
    const files = [...(input.files ?? [])];
    // So that the same file can be chosen again once it is rebuilt.
    input.value = "";
    if (files.length > 0) onFiles(files);
  };
  return (
    <label class="button">
      <input type="file" multiple onChange={({ currentTarget }) => receive(currentTarget)} />
      {text}
    </label>
  );
}

/** Makes the whole window a place to drop files, and says so while some are held over it. */
export function DropTarget({ text, onFiles }: { text: string; onFiles: Receiver }): VNode | null {
  const [isHeld, setHeld] = useState(false);
  const receiver = useRef(onFiles);
  receiver.current = onFiles;

  useEffect(() => {
    const listening = new AbortController();
    const on = (type: "dragover" | "dragleave" | "drop", handle: (event: DragEvent) => void): void => {
      const ifFiles = (event: DragEvent): void => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        handle(event);
      };
      addEventListener(type, ifFiles, { signal: listening.signal });
    };
    on("dragover", () => setHeld(true));
    on("dragleave", ({ relatedTarget }) => setHeld(relatedTarget !== null));
    on("drop", ({ dataTransfer }) => {
      setHeld(false);
      if (dataTransfer?.files.length) receiver.current([...dataTransfer.files]);
    });
    return () => listening.abort();
  }, []);

  return isHeld ? <div class="drop-target">{text}</div> : null;
}
