using GpuEstim.Engine.Contract;
using GpuEstim.Estimators.Numerics;

namespace GpuEstim.Estimators.Controls;

/// <summary>
/// Further controls that bend where the instruments follow the others. Without them a curved function of an instrument
/// is partly a curved function of the controls, and curvature in the outcome biases the fit.
/// </summary>
internal static class Bends
{
    private const int MostInstrumentsBent = 8;

    // What a row costs for each instrument, in the pair terms by which Workers decides to wake its threads.
    private const double RowCost = 25;

    private static readonly double[] Quartiles = [0.25, 0.5, 0.75];

    /// <summary>max(s − κ, 0) for each instrument's fit s on the controls, and each quartile κ of s.</summary>
    /// <param name="plain">The model before any bend.</param>
    /// <param name="frequencies">How many observations each row stands for, if not one.</param>
    public static double[][] Of(ReducedModel plain, double[]? frequencies)
    {
        double[][] instruments = plain.Design.Instruments.Values;
        double[][] rests = plain.Instruments;
        if (instruments.Length > MostInstrumentsBent)
        {
            instruments = plain.InstrumentIndices();
            rests = plain.Tsls.Fitted;
        }

        double[][][] ofInstrument = new double[instruments.Length][][];
        Workers.Current.For(instruments.Length, RowCost * instruments.Length * plain.Weights.Length, c =>
            ofInstrument[c] = OfOne(instruments[c], rests[c], plain.Weights, frequencies)
        );
        return [.. ofInstrument.SelectMany(bends => bends)];
    }

    private static double[][] OfOne(double[] instrument, double[] rest, double[] weights, double[]? frequencies)
    {
        double[] fitted = Columns.Combine(instrument, [rest], [-1]);
        List<double[]> bends = [];
        foreach (double knot in Copies.Of(fitted, frequencies).Quantiles(Quartiles))
        {
            double[] bend = fitted.Map(value => Math.Max(value - knot, 0));

            // Where the fit is constant, as with no control but the intercept, a bend is rounding alone.
            if (ControlRemover.Survives(instrument, bend, weights))
                bends.Add(bend);
        }

        return [.. bends];
    }
}
