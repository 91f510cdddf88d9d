namespace GpuEstim.Engine.Layout;

/// <summary>The bounding box of a few points.</summary>
internal sealed class Box
{
    [MethodImpl(HotLoop)]
    public Box(Points points, ReadOnlySpan<int> members)
    {
        Low = new double[points.Dimensions];
        High = new double[points.Dimensions];
        for (int c = 0; c < Low.Length; c++)
        {
            double[] column = points.Coordinates[c];
            Low[c] = double.PositiveInfinity;
            High[c] = double.NegativeInfinity;
            foreach (int member in members)
            {
                Low[c] = double.MinNative(Low[c], column[member]);
                High[c] = double.MaxNative(High[c], column[member]);
            }
        }
    }

    public double[] Low { get; }

    public double[] High { get; }
}
