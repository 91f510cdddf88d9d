using GpuEstim.Estimators.Criteria;
using GpuEstim.Estimators.Fitting;
using GpuEstim.Estimators.Models;
using GpuEstim.Estimators.Numerics;
using GpuEstim.Estimators.Optimization;
using GpuEstim.Estimators.Smoothing;

namespace GpuEstim.Estimators.Methods.Local;

/// <summary>Two-step local GMM: ½ Σ T_i m_i'Ṽ_i⁻¹m_i, with Ṽ taken at the minimiser of Σ T_i m_i'm_i.</summary>
internal static class LocalGmm
{
    public static QuadraticCriterion Criterion(
        Problem problem,
        Neighborhoods neighborhoods,
        LocalStarts starts,
        bool centred
    )
    {
        BoundModel model = problem.Model;
        int q = model.MomentCount;
        LocalMeanWeighting plain = new(neighborhoods, q, null);
        Minimum first = QuadraticFit.From(problem.Run, model, plain, problem.Constraints, starts.OfSearch).Best;
        if (!first.Converged)
            problem.Run.Warn(
                "first_step_failed",
                $"The first step of GMM did not converge, so its weights may be poor."
            );

        double[][] g = model.Moments(first.Theta);
        double[][] means = neighborhoods.Means([.. g, .. RowMatrices.Outer(g)]);
        double[][] variances = means[q..];
        if (centred)
        {
            double[][] squaredMeans = RowMatrices.Outer(means[..q]);
            for (int c = 0; c < variances.Length; c++)
                variances[c].Add(-1, squaredMeans[c]);
        }

        LocalMeanWeighting efficient = new(neighborhoods, q, new RowMatrices(variances).Inverse());
        return new(model, efficient, problem.Run.Engine.Precision);
    }
}
