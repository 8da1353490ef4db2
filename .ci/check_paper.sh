#!/usr/bin/env bash
# Sets every figure and table of a report and of the benchmark in IEEEtran, at both widths, with the
# equations of the catalogue and some theorems. It fails if LaTeX finds an error, or anything too wide or too tall.
# It needs pdflatex with IEEEtran, and leaves paper.pdf in DIRECTORY to be looked at.
# Usage: check_paper.sh DAGT DIRECTORY
set -euo pipefail
dagt=$(realpath "$1")
specs=$(realpath "$(dirname "$0")/paper")
rm -rf "$2"
mkdir -p "$2"
cd "$2"

for spec in comparison catalogue; do
    "$dagt" run "$specs/$spec.toml" -o $spec.h5 --no-diagnosis >/dev/null 2>&1
done
"$dagt" report catalogue.h5 -o catalogue
"$dagt" init proved
"$dagt" prove proved.toml --latex >theorems.tex

# The floats of a directory's figures and tables. A star after the environment spans both columns.
floats() {
    local directory=$1 star=$2 file
    for file in "$directory"/*.pdf; do
        echo "\\begin{figure$star}\\includegraphics{$file}\\caption{${file//_/ }}\\end{figure$star}"
    done
    for file in "$directory"/*.tex; do
        [ "$file" = "$directory/methods.tex" ] ||
            echo "\\begin{table$star}\\caption{${file//_/ }}\\input{$file}\\end{table$star}"
    done
    echo '\clearpage'
}

for width in column page; do
    star=$([ $width = column ] || echo '*')
    "$dagt" report comparison.h5 --width $width -o report-$width
    "$dagt" benchmark "$specs/mine.toml" --quick --width $width -o benchmark-$width >/dev/null
    floats report-$width "$star" >>floats.tex
    floats benchmark-$width "$star" >>floats.tex
    # The second width reuses the runs of the first.
    mkdir -p benchmark-page
    [ $width = page ] || cp -r benchmark-column/runs benchmark-page/
done

cat >paper.tex <<'END'
\documentclass[journal]{IEEEtran}
\usepackage{graphicx}
\extrafloats{100}
\begin{document}
\input{report-column/methods.tex}
\input{catalogue/methods.tex}
\input{theorems.tex}
\clearpage
\input{floats.tex}
\end{document}
END
pdflatex -interaction=nonstopmode -halt-on-error paper.tex >/dev/null || { grep -A5 '^!' paper.log; exit 1; }
if grep -A2 -E '^Overfull|Float too large|Missing character' paper.log; then
    exit 1
fi
echo "Look at $PWD/paper.pdf"
