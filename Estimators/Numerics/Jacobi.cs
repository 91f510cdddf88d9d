namespace GpuEstim.Estimators.Numerics;

/// <summary>
/// Eigenvalues and eigenvectors of one small symmetric matrix after another, by Jacobi's rotations. At this size they
/// beat a library call, and allocate nothing.
/// </summary>
internal sealed class Jacobi(int order)
{
    private const double NegligibleShare = 1e-17;
    private const double Tiny = 1e-300;

    private readonly double[] _matrix = new double[order * order];
    private readonly double[] _vectors = new double[order * order];

    public void Set(int a, int b, double value) => _matrix[a * order + b] = value;

    public double Eigenvalue(int k) => _matrix[k * order + k];

    /// <summary>Element a of eigenvector k.</summary>
    public double Eigenvector(int a, int k) => _vectors[a * order + k];

    public void Diagonalize()
    {
        Array.Clear(_vectors);
        for (int a = 0; a < order; a++)
            _vectors[a * order + a] = 1;

        bool rotated = true;
        while (rotated)
        {
            rotated = false;
            for (int a = 0; a < order; a++)
            {
                for (int b = a + 1; b < order; b++)
                    rotated |= Annihilate(a, b);
            }
        }
    }

    // Rotates until element (a, b) is zero, unless it is as good as zero already.
    private bool Annihilate(int a, int b)
    {
        double between = _matrix[a * order + b];
        double first = _matrix[a * order + a];
        double second = _matrix[b * order + b];
        if (!(Math.Abs(between) > NegligibleShare * Math.Sqrt(Math.Abs(first * second)) + Tiny))
            return false;

        (double sin, double cos) = Math.SinCos(0.5 * Math.Atan(2 * between / (second - first)));
        for (int row = 0; row < order; row++)
        {
            Rotate(ref _matrix[row * order + a], ref _matrix[row * order + b], sin, cos);
            Rotate(ref _vectors[row * order + a], ref _vectors[row * order + b], sin, cos);
        }

        for (int column = 0; column < order; column++)
            Rotate(ref _matrix[a * order + column], ref _matrix[b * order + column], sin, cos);
        _matrix[a * order + b] = 0;
        _matrix[b * order + a] = 0;
        return true;
    }

    private static void Rotate(ref double x, ref double y, double sin, double cos) =>
        (x, y) = (cos * x - sin * y, sin * x + cos * y);
}
