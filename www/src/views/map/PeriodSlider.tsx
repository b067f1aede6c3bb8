interface PeriodSliderProps {
  periods: string[];
  period: string | undefined;
  onChange: (index: number) => void;
}

export function PeriodSlider({ periods, period, onChange }: PeriodSliderProps) {
  return (
    <div class="period-slider">
      <span>{period}</span>
      <input
        type="range"
        aria-label="Period"
        aria-valuetext={period}
        min={0}
        max={periods.length - 1}
        value={periods.indexOf(period ?? "")}
        onInput={({ currentTarget }) => onChange(currentTarget.valueAsNumber)}
      />
    </div>
  );
}
