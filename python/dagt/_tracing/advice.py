"""What to write in place of something that cannot be traced."""

USE_WHERE = (
    "write `np.where(x > 0, a, b)`, `np.maximum(a, b)` or `np.clip`, and `&` or `|` between conditions; "
    "give these a vector from `np.stack([…])`, and not a list or `np.array([…])`"
)
USE_NUMPY = (
    "use NumPy's functions, such as `np.exp`, and not those of `math`; leave out `float` and `dtype`; "
    "build a vector by `np.stack([…])`, or fill `np.zeros_like(x)`"
)
ASSIGN_ANEW = "write `y = y + x`, or change a `.copy()` of an array that has come from x"
USE_SIMPLER = "write it with arithmetic, `@`, sums, `np.where`, and functions such as `np.exp`"
MAKE_IT_DENSE = "make a sparse matrix dense with `.toarray()`, outside the function"
USE_DATA = "in place of `a[i]`, give `data=dict(a=a)` and name an argument `a`"
NAME_THE_ARGUMENTS = f"an argument gets the value of its name, and not of its place; {USE_DATA}"
