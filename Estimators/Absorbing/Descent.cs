namespace GpuEstim.Estimators.Absorbing;

/// <summary>
/// One column's course through conjugate gradients, and the rule that ends it. With gradient r and preconditioner P,
/// the weighted sum of squared errors in the residuals is r'S⁻¹r. That is at most the <em>slope</em> r'Pr over the
/// least positive eigenvalue of PS, which the strides reveal as they go.
/// </summary>
/// <param name="squares">The column's squared size. Errors are shares of its root.</param>
internal sealed class Descent(double squares)
{
    /// <summary>Rounding can put the aim out of reach, as under weights that differ by many powers of ten.</summary>
    public const double AcceptedError = 1e-8;

    private const double AimedError = 1e-11;

    // A small eigenvalue shows itself only late, so one this small is always supposed.
    private const double SupposedEigenvalue = 1e-4;

    // Rounding cannot tell a direction with a smaller eigenvalue from that of a redundant dummy.
    private const double LeastEigenvalue = 1e-15;

    // A step is slow if it leaves more than this share of the slope.
    private const double SlowShare = 0.4;

    private int _slowStepsLeft;
    private bool _gaveUp;
    private double _slope;
    private double _noise;

    // The direction's squared length over the slope.
    private double _length;

    // The sum of the inverses of the eigenvalues found so far (the Ritz values), and so at least the largest.
    private double _inverseEigenvalues;

    public bool IsRunning { get; private set; }

    /// <summary>Without movers there is nothing to solve.</summary>
    public bool IsSolved { get; private set; } = squares == 0;

    public int Iterations { get; private set; }

    /// <param name="slope">r'Pr.</param>
    /// <param name="noise">The slope that rounding alone would give. Steps below it would follow the noise.</param>
    /// <param name="mostSlowSteps">When to give up.</param>
    public void Start(double slope, double noise, int mostSlowSteps)
    {
        _slope = slope;
        _noise = noise;
        _slowStepsLeft = mostSlowSteps;
        _length = 1;
        _inverseEigenvalues = 0;
        _gaveUp = !double.IsFinite(slope + squares);
        IsRunning = !IsSolved && !_gaveUp && !IsCloseEnough();
    }

    /// <summary>How far to go along a direction p with curvature p'Sp.</summary>
    public double Stride(double curvature)
    {
        if (!IsRunning)
            return 0;
        double stride = _slope / curvature;
        double flatness = stride * _length;
        if (!(flatness > 0 && flatness < 1 / LeastEigenvalue))
        {
            _gaveUp = true;
            IsRunning = false;
            return 0;
        }

        _inverseEigenvalues += flatness;
        Iterations++;
        return stride;
    }

    /// <summary>How much of the last direction to carry into the next, given the slope after the step.</summary>
    public double Turn(double slope)
    {
        if (!IsRunning)
            return 0;
        double carried = slope / _slope;
        _length = 1 + carried * _length;
        _slope = slope;
        if (carried > SlowShare)
            _slowStepsLeft--;
        _gaveUp = _slowStepsLeft == 0;
        IsRunning = !_gaveUp && !IsCloseEnough();
        return carried;
    }

    public void Judge(double trueSlope)
    {
        double squaredError = trueSlope * Math.Max(_inverseEigenvalues, 1);
        IsSolved |= !_gaveUp && squaredError <= AcceptedError * AcceptedError * squares;
    }

    private bool IsCloseEnough()
    {
        double squaredError = _slope * Math.Max(_inverseEigenvalues, 1 / SupposedEigenvalue);
        return squaredError <= AimedError * AimedError * squares || _slope <= _noise;
    }
}
