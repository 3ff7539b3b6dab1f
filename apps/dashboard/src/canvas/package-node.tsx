import { Handle, type Node, type NodeProps, Position, useUpdateNodeInternals } from '@xyflow/react';
import { CircleAlert } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import { INPUTS } from './wires';

const [WIDTH, HEADER, ROW, FOOT] = [212, 48, 24, 8];

export interface Port {
  name: string;
  /** Shown at the row's other end: a value, a type or what is missing. */
  note: string;
  tone?: 'set' | 'missing';
}

export type PackageNodeData = {
  title: string;
  subtitle: string;
  props: Port[];
  outputs: Port[];
  faulty: boolean;
};
export type PackageNodeType = Node<PackageNodeData, 'package'>;

export function sizeOf({ props, outputs }: PackageNodeData): { width: number; height: number } {
  return { width: WIDTH, height: HEADER + (props.length + outputs.length) * ROW + FOOT };
}

/** The handle of the package as a whole, which orders packages. */
const WHOLE = 'whole';
const PORT = 'port:';

export function handleOf(port: string | undefined): string {
  return port === undefined ? WHOLE : PORT + encodeURIComponent(port);
}

export function portOf(handle: string | null | undefined): string | undefined {
  return handle?.startsWith(PORT) ? decodeURIComponent(handle.slice(PORT.length)) : undefined;
}

export function PackageNode({
  id,
  data: { title, subtitle, props, outputs, faulty },
}: NodeProps<PackageNodeType>): ReactNode {
  const measure = useUpdateNodeInternals();
  const ports = JSON.stringify([props, outputs].map((side) => side.map(({ name }) => name)));
  useEffect(() => measure(id), [measure, id, ports]);
  return (
    <div className={`package-node ${faulty ? 'faulty' : ''}`}>
      <header>
        {id !== INPUTS && (
          <Handle id={WHOLE} type="target" position={Position.Left} className="whole" title="Runs after" />
        )}
        <div className="row spread">
          <strong className="clip">{title}</strong>
          {faulty && <CircleAlert className="toned bad" aria-label="Has errors" />}
        </div>
        <div className="muted clip">{subtitle}</div>
        <Handle
          id={WHOLE}
          type="source"
          position={Position.Right}
          className="whole"
          title="Runs before"
          isConnectable={id !== INPUTS}
        />
      </header>
      {props.map(({ name, note, tone }) => (
        <div key={name} className={`port ${tone ?? ''}`}>
          <Handle
            id={handleOf(name)}
            type="target"
            position={Position.Left}
            title={`${title}: prop ${name}`}
          />
          <span>{name}</span>
          <span className="note clip">{note}</span>
        </div>
      ))}
      {outputs.map(({ name, note }) => (
        <div key={name} className="port output">
          <span className="note clip">{note}</span>
          <span>{name}</span>
          <Handle
            id={handleOf(name)}
            type="source"
            position={Position.Right}
            title={`${title}: output ${name}`}
          />
        </div>
      ))}
    </div>
  );
}
