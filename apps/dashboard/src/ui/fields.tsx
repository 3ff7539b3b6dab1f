import { type InputHTMLAttributes, type ReactNode, useId } from 'react';

interface Labelled {
  label: string;
  /** Beside the label, such as a type. */
  aside?: ReactNode;
  hint?: ReactNode;
  error?: string;
}

interface Control {
  id: string;
  'aria-invalid': boolean;
  'aria-describedby': string;
}

export function Field({
  label,
  aside,
  hint,
  error,
  children,
}: Labelled & { children(control: Control): ReactNode }): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <div className="row">
        <label htmlFor={id}>{label}</label>
        {aside}
      </div>
      {children({ id, 'aria-invalid': Boolean(error), 'aria-describedby': `${id}-notes` })}
      <div id={`${id}-notes`} className="notes">
        {error && (
          <div className="error" role="alert">
            {error}
          </div>
        )}
        {hint && <div className="muted">{hint}</div>}
      </div>
    </div>
  );
}

type TextProps = Labelled &
  Omit<InputHTMLAttributes<HTMLElement>, 'value' | 'onChange'> & {
    value: string;
    /** Makes it a text area. */
    rows?: number;
    onChange(value: string): void;
  };

export function TextField({ label, aside, hint, error, rows, onChange, ...rest }: TextProps): ReactNode {
  const Element = rows === undefined ? 'input' : 'textarea';
  return (
    <Field {...{ label, aside, hint, error }}>
      {(control) => (
        <Element
          autoComplete="off"
          spellCheck={false}
          rows={rows}
          onChange={(event) => onChange(event.target.value)}
          {...control}
          {...rest}
        />
      )}
    </Field>
  );
}

export type Option = string | [value: string, label: string];

function Options({ options }: { options: readonly Option[] }): ReactNode {
  return options.map((option) => {
    const [value, label] = typeof option === 'string' ? [option, option] : option;
    return (
      <option key={value} value={value}>
        {label}
      </option>
    );
  });
}

interface Choosing {
  value: string;
  options: readonly Option[];
  disabled?: boolean;
  onChange(value: string): void;
}

export function SelectField({
  value,
  options,
  disabled,
  onChange,
  ...labelled
}: Labelled & Choosing): ReactNode {
  return (
    <Field {...labelled}>
      {(control) => (
        <select
          {...control}
          value={value}
          disabled={disabled}
          onChange={(event) => onChange(event.target.value)}
        >
          <Options options={options} />
        </select>
      )}
    </Field>
  );
}

/** A select whose options speak for it. */
export function Select({ label, options, onChange, ...rest }: Choosing & { label: string }): ReactNode {
  return (
    <select aria-label={label} onChange={(event) => onChange(event.target.value)} {...rest}>
      <Options options={options} />
    </select>
  );
}

export function SearchBox({
  label,
  value,
  onChange,
}: {
  label: string;
  value: string;
  onChange(value: string): void;
}): ReactNode {
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={value}
      onChange={(event) => onChange(event.target.value)}
    />
  );
}

interface CheckProps {
  label: string;
  hint?: string;
  checked: boolean;
  disabled?: boolean;
  onChange(checked: boolean): void;
}

export function Check({ label, hint, onChange, ...rest }: CheckProps): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" onChange={(event) => onChange(event.target.checked)} {...rest} />
      <span>
        {label}
        {hint && <span className="muted">{hint}</span>}
      </span>
    </label>
  );
}

interface ChecksProps {
  label: string;
  options: string[];
  chosen: string[];
  hint?: string;
  onChange(chosen: string[]): void;
}

export function Checks({ label, options, chosen, hint, onChange }: ChecksProps): ReactNode {
  if (options.length === 0) return null;
  return (
    <fieldset className="field">
      <legend>{label}</legend>
      <div className="row wrap loose">
        {options.map((name) => (
          <Check
            key={name}
            label={name}
            checked={chosen.includes(name)}
            onChange={(on) => onChange(on ? [...chosen, name] : chosen.filter((one) => one !== name))}
          />
        ))}
      </div>
      {hint && <div className="notes muted">{hint}</div>}
    </fieldset>
  );
}

export function Form({
  className,
  onSubmit,
  children,
}: {
  className?: string;
  onSubmit(): void;
  children: ReactNode;
}): ReactNode {
  return (
    <form
      className={className}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
      }}
    >
      {children}
    </form>
  );
}
