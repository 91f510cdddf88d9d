namespace GpuEstim.Engine.Cpu.Shortcuts;

/// <summary>
/// Points on a line in runs, each within one box a bandwidth wide. A crowded box is cut into several pieces, to share
/// among threads.
/// </summary>
internal sealed unsafe class BoxPieces
{
    private const int LargestPiece = 8192;

    public BoxPieces(LinePoints points)
    {
        List<int> starts = [0];
        List<double> boxes = [];
        int start = 0;
        while (start < points.Count)
        {
            double box = Math.Floor(points.X[start]);
            int endOfBox = points.Rank(box + 1);
            start = Math.Min(endOfBox, start + LargestPiece);
            boxes.Add(box);
            starts.Add(start);
        }

        Starts = starts.ToArray();
        Boxes = boxes.ToArray();
    }

    /// <summary>Where each piece begins, and the number of points at the end.</summary>
    public int[] Starts { get; }

    /// <summary>The lower edge of each piece's box.</summary>
    public double[] Boxes { get; }

    public int Count => Boxes.Length;
}
