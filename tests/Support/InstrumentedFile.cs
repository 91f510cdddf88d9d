using GpuEstim.Data;

namespace GpuEstim.Tests.Support;

/// <summary>A file of any length in which y = x + c + u, x is endogenous, and z1 and z2 are its instruments.</summary>
internal static class InstrumentedFile
{
    /// <summary>Gives the file's path.</summary>
    public static string Write(TempFolder folder, int rows)
    {
        double[][] draws = new Draws(rows).Normal(rows, 5);
        (double[] z1, double[] z2, double[] c) = (draws[0], draws[1], draws[2]);
        List<string> lines = ["y,x,z1,z2,c"];
        for (int i = 0; i < rows; i++)
        {
            double error = draws[3][i];
            double x = z1[i] + 0.5 * z2[i] + 0.5 * error + draws[4][i];
            double[] row = [x + c[i] + error, x, z1[i], z2[i], c[i]];
            lines.Add(string.Join(',', row.Select(value => Column.Format(value))));
        }

        return folder.Write("instrumented.csv", string.Join('\n', lines));
    }
}
